//! Each member's settings and clock, with which the device steps on its own.

use serde::{Deserialize, Serialize};

use super::closure::Model;
use super::measurement::{self, history, scalar_lanes};
use super::shared_struct::shared_struct;
use super::structure::Structure;
use crate::gpu::precision::Precision;
use crate::gpu::{Array, Domain, Kernel, Recorder};

/// The ticks from one output time to the next.
pub const TICKS_A_LEG: u64 = 1 << 60;
/// The rows of history that the device holds, and so the most steps between two readbacks.
pub const RING: usize = 32;
/// The quads of `engine/solver/measure.wgsl`.
pub const MEASURED_QUADS: usize = measurement::quads(history::ALL);
const STEPS_A_SAMPLE: u32 = 5;
/// dt times the closure's largest diffusion rate. RK3 is stable to 2.5, and ν_e ∝ |S| doubles the rate.
const DIFFUSION_NUMBER: f64 = 1.1;
/// The same where the closure is evaluated once a step. It then takes Euler's step, which is stable to 2.
const KEPT_DIFFUSION_NUMBER: f64 = DIFFUSION_NUMBER * 2.0 / 2.5;
/// dt times the rate at which the force amplifies the band. The energy of a step is then right to about 0.1 %.
pub const FORCING_NUMBER: f64 = 0.15;

/// What a clock has as `diverged` once the driver has cut the loops of a kernel short.
pub const CUT_SHORT: u32 = 2;

/// The bits of a member's gate word.
pub mod gate {
    macro_rules! bits {
        ($($(#[$note:meta])* $name:ident = $bit:literal),*) => {
            $($(#[$note])* pub const $name: u32 = 1 << $bit;)*
            pub(super) const ALL: &[(&str, u32)] = &[$((stringify!($name), $name)),*];
        };
    }
    /// A step that writes nothing.
    pub const PLAIN_STEP: u32 = STARTING | STEPPING | ITERATING;

    bits! {
        /// Form the first stage's right-hand side.
        STARTING = 0,
        /// Go on to take the step, and do not only look at the flow.
        ADVANCING = 1,
        /// The clock has chosen a step.
        STEPPING = 2,
        HISTORY = 3,
        SAMPLE = 4,
        /// `HISTORY` or `SAMPLE`.
        MEASURE = 5,
        /// Add this step's sample to the averages.
        SAMPLED = 6,
        /// The pressure solve has not converged.
        ITERATING = 7
    }
}

shared_struct! {
    #[derive(Serialize, Deserialize)]
    #[serde(default)]
    Clock {
        /// Ticks to the end of the leg.
        remaining: u64,
        /// The member halts once no more than these remain.
        pause: u64,
        /// The fixed step, or 0.
        fixed: u64,
        last_step: u64,
        step: u32,
        diverged: u32,
        history_steps: u32,
        sampling: u32,
        samples: u32,
        /// Rows written to the ring.
        rows: u32,
        /// The most pressure iterations in a stage of the last step, and the solves that have ever fallen short.
        iterations: u32,
        misses: u32,
        residual: f32,
        divergence: f32,
        advection: f32,
        /// Rates that follow a slow rise but not a blow-up, from which a safe step is advised.
        steady_advection: f32,
        steady_diffusion: f32,
        /// The largest residual that a pressure solve has left.
        worst_residual: f32,
    }
}

/// The longest step, times the largest rate of explicit diffusion.
pub fn diffusion_number(model: &Model) -> f64 {
    if model.is_kept() { KEPT_DIFFUSION_NUMBER } else { DIFFUSION_NUMBER }
}

/// The running maxima that follow the reals of a member's settings.
const LIMIT_BYTES: usize = 32;

/// A member's settings as the device holds them, from the data of its parts.
pub fn encode_settings(data: &[f64], precision: Precision) -> Vec<u8> {
    [precision.encode(data), vec![0; LIMIT_BYTES]].concat()
}

/// Whether settings that have come back from the device have the mark `LOOPS_CUT` of `engine/solver/settings.wgsl`.
pub fn tell_of_cut_loops(settings: &[u8]) -> bool {
    let limits = &settings[settings.len() - LIMIT_BYTES..];
    limits.as_chunks().0.contains(&u32::MAX.to_le_bytes())
}

/// The members of the struct `Settings`, which the parts declare.
#[derive(Clone, Default)]
pub struct DataLayout {
    /// As WGSL declares them.
    pub members: String,
    pub reals: usize,
}

impl Clock {
    pub fn is_running(&self) -> bool {
        self.diverged == 0 && self.remaining > self.pause
    }

    /// The gates with which the step `ahead` of this one begins, as `engine/solver/clock.wgsl` sets them.
    pub fn opening_gates(&self, ahead: u32) -> u32 {
        let step = self.step.wrapping_add(ahead);
        let history = if step.is_multiple_of(self.history_steps) { gate::HISTORY | gate::MEASURE } else { 0 };
        let sampled = self.sampling == 1 && step.is_multiple_of(STEPS_A_SAMPLE);
        gate::STARTING | gate::ADVANCING | history | if sampled { gate::SAMPLE | gate::MEASURE } else { 0 }
    }
}

/// Every gate that can open in a step that begins with these.
pub fn reachable(opening: u32) -> u32 {
    opening | gate::STEPPING | gate::ITERATING | if opening & gate::SAMPLE == 0 { 0 } else { gate::SAMPLED }
}

/// What limits a solver's step, besides the maxima that its kernels report.
#[derive(Clone, Copy, Default)]
pub struct Limits {
    /// The diffusion rate for unit viscosity, where viscosity is explicit.
    pub viscous_stiffness: f64,
    /// Whether a forcing amplifies the velocity.
    pub is_forced: bool,
    /// Where an eddy viscosity is in part implicit, the stabiliser for each unit of ν_e k² beyond the explicit limit.
    pub stabiliser_gain: Option<f64>,
}

#[derive(Clone)]
pub struct Control {
    pub settings: Array,
    pub clocks: Array,
    pub gates: Array,
    /// The measured quads of each buffered row, and the clock as it was then.
    pub ring: Array,
    pub ring_clocks: Array,
    /// The quads of a row: `MEASURED_QUADS`, then those of each scalar and of each probe, and last the closure's
    /// diagnostics.
    pub row_quads: usize,
    layout: DataLayout,
    diffusion_number: f64,
}

impl Control {
    pub fn new(recorder: &mut Recorder, structure: &Structure, layout: DataLayout) -> Self {
        let target = recorder.target();
        let scalars = structure.scalar_count() as usize;
        // A probe has a quad for the velocity, and one for all scalars.
        let probe_quads = structure.probes.len() * (1 + scalars.min(1));
        let row_quads =
            MEASURED_QUADS + scalars * scalar_lanes::QUADS + probe_quads + structure.model.diagnostic_quads();
        let mut each = |element, bytes: usize| recorder.raw(element, bytes as u64 * u64::from(target.members), None);
        Self {
            settings: each("Settings", layout.reals * target.precision.bytes() as usize + LIMIT_BYTES),
            clocks: each("Clock", size_of::<Clock>()),
            ring: each("Quad", RING * row_quads * target.quad_bytes() as usize),
            ring_clocks: each("Clock", RING * size_of::<Clock>()),
            gates: recorder.gates(),
            row_quads,
            layout,
            diffusion_number: diffusion_number(&structure.model),
        }
    }

    /// Gives a kernel the functions of `engine/solver/settings.wgsl`.
    pub fn with_settings(&self, kernel: Kernel) -> Kernel {
        let declaration = format!("struct Settings {{ {}limits: array<atomic<u32>, 8> }}", self.layout.members);
        kernel.import("engine/solver/settings").code(&declaration).updates("settings", &self.settings)
    }

    /// What `reduce::total` needs to keep its sum as this member of the settings.
    pub fn receiver(&self, member: &str) -> Kernel {
        let function = format!("fn receive(sum: Quad) {{ settings[member].{member} = sum.x; }}");
        self.with_settings(Kernel::new("gpu/sum_along")).code(&function)
    }

    /// Gives a kernel the settings, `clocks` and the names of the gates.
    pub fn with_clock(&self, kernel: Kernel) -> Kernel {
        let mut kernel = self.with_settings(kernel);
        for &(name, bit) in gate::ALL {
            kernel = kernel.uint(name, bit);
        }
        kernel.code(&format!("struct Clock {{ {} }}", Clock::wgsl_members())).updates("clocks", &self.clocks)
    }

    /// Records the kernel that buffers the totals as history, chooses the step and sets the gates.
    pub fn tick(
        &self,
        recorder: &mut Recorder,
        (totals, [of_scalars, probes]): (&Array, [Option<&Array>; 2]),
        limits: Limits,
    ) {
        let mut kernel = self
            .with_clock(Kernel::new("engine/solver/clock"))
            .updates("gates", &self.gates)
            .updates("totals", totals)
            .uint("LATE_QUAD", history::POWER.lanes.0 as u32 / 4)
            .uint("PROBE_QUADS", probes.map_or(0, |probes| probes.shape.fields))
            .updates("ring", &self.ring)
            .updates("ring_clocks", &self.ring_clocks)
            .uint("CUT_SHORT", CUT_SHORT)
            .uint("RING", RING as u32)
            .uint("MEASURED_QUADS", MEASURED_QUADS as u32)
            .uint("ROW_QUADS", self.row_quads as u32)
            .uint("STEPS_A_SAMPLE", STEPS_A_SAMPLE)
            .real("DIFFUSION_NUMBER", self.diffusion_number)
            .real("VISCOUS_STIFFNESS", limits.viscous_stiffness);
        if let Some(of_scalars) = of_scalars {
            kernel = kernel.flag("SCALARS", true).reads("scalar_totals", of_scalars);
        }
        if let Some(probes) = probes {
            kernel = kernel.flag("PROBES", true).reads("probes", probes);
        }
        kernel = kernel.flag("FORCED", limits.is_forced).real("FORCING_NUMBER", FORCING_NUMBER);
        if let Some(gain) = limits.stabiliser_gain {
            kernel = kernel.flag("STABILISED", true).real("STABILISER_GAIN", gain);
        }
        recorder.dispatch(kernel, Domain::items(1));
    }
}

#[cfg(test)]
impl Control {
    /// Settings that are 0 but for these members.
    pub fn settings_with(&self, given: &[(&str, &[f64])], precision: Precision) -> Vec<u8> {
        let mut data = Vec::new();
        let pieces: Vec<&str> = self.layout.members.split(": ").collect();
        for pair in pieces.windows(2) {
            let name = pair[0].rsplit(' ').next().unwrap();
            let (kind, _) = pair[1].rsplit_once(", ").unwrap();
            let count: usize = kind.split([' ', '>']).filter_map(|word| word.parse::<usize>().ok()).product();
            let mut values =
                given.iter().find(|(known, _)| *known == name).map_or(&[][..], |(_, values)| values).to_vec();
            values.resize(count, 0.0);
            data.extend(values);
        }
        encode_settings(&data, precision)
    }
}
