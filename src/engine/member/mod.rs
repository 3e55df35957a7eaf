//! What the host knows of one simulation: its units, its clock and its rows so far.

mod buoyancy;
mod health;
mod history;
mod probes;
pub mod scalars;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::control::{Clock, TICKS_A_LEG};
use super::field::Speeds;
use super::numerics::digits::tidy;
use super::results::{Seconds, Table};
use super::spec::{Driving, Spec};
use crate::gpu::Tuning;
pub use health::is_steady;
pub use history::Totals;

/// A flow this many times faster than its start or its driving allows has diverged.
pub const CEILING: f64 = 30.0;
/// Motion below this share of the mean flow is round-off.
const ROUND_OFF: f64 = 1e-6;
/// Whole steps that reach the start of the averages may fall short of it by so many ticks of round-off.
const SLACK_TICKS: u64 = TICKS_A_LEG >> 40;

/// The numbers that a checkpoint keeps.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Record {
    pub velocity_unit: f64,
    /// The largest velocity component at the start, in that unit.
    pub starting_peak: f64,
    /// The times between which the clock's ticks run.
    pub leg: [f64; 2],
    pub clock: Clock,
    pub statistics_start: f64,
    /// The time at which a resume last discarded the averages.
    pub averaging_since: f64,
    /// Whether a channel began with wall-normal motion as strong as turbulence has.
    pub started_turbulent: bool,
    /// The times of the ParaView files.
    pub field_times: Vec<f64>,
    pub wall_seconds: f64,
    #[serde(default)]
    pub seconds: Seconds,
    /// The mean flow of a box, in the case's units. The device holds the flow as seen from a frame that moves with it.
    #[serde(default)]
    pub frame: [f64; 3],
    /// The warnings that a resume could not find again.
    #[serde(default)]
    pub warnings: Vec<String>,
    /// The tuning with which the run began.
    #[serde(default)]
    pub tuning: Option<Tuning>,
    /// Whether the averages began in a version that lacked some of today's measurements.
    #[serde(default)]
    pub has_short_averages: bool,
    /// The times of the planes' files.
    #[serde(default)]
    pub plane_times: Vec<f64>,
    /// How the device holds each scalar.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub scales: Vec<scalars::Scale>,
    /// What the sums of each optional statistic mean, as `Spec::sampling_marks` gives it.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub sampling_marks: BTreeMap<String, String>,
    /// The last few steps, from which the probes are interpolated to even times.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub probed_steps: Vec<probes::ProbedStep>,
    /// The scalar that diverged in a sound flow.
    #[serde(skip)]
    pub runaway: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Member {
    pub spec: Spec,
    pub record: Record,
    pub history: Table,
    pub spectra: Table,
    pub probes: Table,
    pub means: Table,
    /// The latest measurement, which between rows of the history is in none.
    pub latest: Table,
}

impl Member {
    /// A member at time 0, whose unit of velocity suits both `start` and its driving. `start` is seen from `frame`.
    pub fn new(spec: &Spec, start: Speeds, frame: [f64; 3]) -> Self {
        let round_off = ROUND_OFF * frame.iter().map(|speed| speed.abs()).sum::<f64>();
        let flow_speed = start.rms.max(spec.driven_speed()).max(round_off);
        // A fluid that stays at rest has only the speed of diffusion.
        let viscous_speed = spec.viscosity / spec.length_unit();
        let velocity_unit = [flow_speed, viscous_speed].into_iter().find(|speed| speed.is_normal()).unwrap_or(1.0);
        let friction = spec.friction_velocity().unwrap_or_default();
        let record = Record {
            velocity_unit,
            starting_peak: start.largest.into_iter().fold(0.0, f64::max) / velocity_unit,
            statistics_start: spec.statistics.start,
            started_turbulent: friction > 0.0 && start.largest[2] > friction,
            frame,
            sampling_marks: spec.sampling_marks(),
            ..Record::default()
        };
        Self::with_record(spec, record)
    }

    pub fn with_record(spec: &Spec, record: Record) -> Self {
        let mut member = Self {
            spec: spec.clone(),
            record,
            history: Table::default(),
            spectra: Table::default(),
            probes: Table::default(),
            means: Table::default(),
            latest: Table::default(),
        };
        member.set_clock();
        member
    }

    pub fn clock(&self) -> &Clock {
        &self.record.clock
    }

    /// The unit of time on the device.
    pub fn time_unit(&self) -> f64 {
        self.spec.length_unit() / self.record.velocity_unit
    }

    /// The viscosity on the device.
    pub fn viscosity(&self) -> f64 {
        self.spec.viscosity / (self.spec.length_unit() * self.record.velocity_unit)
    }

    /// 2Ω × U_g along x and y on the device, which is the pressure gradient of a geostrophic wind.
    pub fn geostrophic_push(&self) -> [f64; 2] {
        let Some(Driving::Geostrophic([u, v])) = self.spec.driving else { return [0.0; 2] };
        let coriolis = 2.0 * self.spec.rotation()[2] * self.time_unit() / self.record.velocity_unit;
        [-coriolis * v, coriolis * u]
    }

    /// The CFL number from which the limits on the step follow. Under a fixed step it means nothing.
    pub fn cfl(&self) -> f64 {
        self.spec.time.cfl.unwrap_or(1.0)
    }

    pub fn duration(&self, ticks: u64) -> f64 {
        (self.record.leg[1] - self.record.leg[0]) * (ticks as f64 / TICKS_A_LEG as f64)
    }

    fn ticks(&self, duration: f64) -> u64 {
        ((duration / self.duration(TICKS_A_LEG) * TICKS_A_LEG as f64) as u64).min(TICKS_A_LEG)
    }

    pub fn time_of(&self, clock: &Clock) -> f64 {
        match clock.remaining {
            0 => self.record.leg[1],
            TICKS_A_LEG => self.record.leg[0],
            remaining => tidy(self.record.leg[0] + self.duration(TICKS_A_LEG - remaining)),
        }
    }

    pub fn time(&self) -> f64 {
        self.time_of(self.clock())
    }

    /// The cells by which the frame has moved along each axis.
    pub fn drift(&self) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.record.frame[axis] * self.time() / self.spec.spacing()[axis])
    }

    /// The kinetic energy of the frame's motion, in the case's units.
    pub fn frame_energy(&self) -> f64 {
        0.5 * self.record.frame.iter().map(|speed| speed * speed).sum::<f64>()
    }

    pub fn has_diverged(&self) -> bool {
        self.clock().diverged != 0
    }

    /// Makes `time` the next stop. A leg that already ends there keeps its ticks, so a resumed run repeats its bits.
    pub fn head_for(&mut self, time: f64) {
        if time != self.record.leg[1] {
            self.record.leg = [self.time(), time];
            self.record.clock.remaining = if time > self.record.leg[0] { TICKS_A_LEG } else { 0 };
            self.record.clock.last_step = 0;
        }
        self.set_clock();
    }

    /// Sets the parts of the clock that follow from the case.
    pub fn set_clock(&mut self) {
        let spec = &self.spec;
        let [from, to] = self.record.leg;
        let start = self.record.statistics_start;
        // The ticks that remain of the leg when the averages start.
        let pause = if start <= from {
            TICKS_A_LEG
        } else if start >= to {
            0
        } else {
            (self.ticks(to - start) + SLACK_TICKS).min(TICKS_A_LEG)
        };
        let sampling = spec.has_averages() && start < to && self.clock().remaining <= pause;
        // Probes at even times follow from those of every step, which come with a row of the history.
        let steps_a_row = if spec.output.probes_every.is_some() { 1 } else { spec.output.history_steps };
        self.record.clock = Clock {
            fixed: spec.time.dt.map_or(0, |dt| self.ticks(dt).max(1)),
            pause: if spec.has_averages() && !sampling { pause } else { 0 },
            sampling: sampling.into(),
            history_steps: steps_a_row.min(u32::MAX.into()) as u32,
            ..self.record.clock
        };
    }

    /// The steps that surely remain before the member halts, and at least one while it runs.
    pub fn steps_ahead(&self) -> u64 {
        let clock = self.clock();
        if !clock.is_running() {
            return 0;
        }
        let ticks = clock.remaining.saturating_sub(clock.pause);
        let steps = match (clock.fixed, clock.last_step) {
            (0, 0) => 1,
            // An adaptive step may grow, so only three quarters of the steps of its present length are sure.
            (0, last) => ticks / last * 3 / 4,
            (fixed, _) => (ticks + fixed / 2) / fixed,
        };
        steps.max(1)
    }
}
