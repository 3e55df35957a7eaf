//! Each member's settings and clock, with which the device steps on its own.

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use super::scalar_lanes;
use super::shared_struct::{InWgsl, shared_struct};
use crate::case::MOST_SCALARS;
use crate::case::syntax::keys::MOST_PARAMETERS;
use crate::engine::measurement::{self, history};
use crate::gpu::precision::Precision;
use crate::gpu::{Array, Domain, Kernel, Recorder};

/// The ticks from one output time to the next.
pub const TICKS_A_LEG: u64 = 1 << 60;
/// The rows of history that the device holds, and so the most steps between two readbacks.
pub const RING: usize = 32;
/// The quads of `solver/measure.wgsl`.
pub const MEASURED_QUADS: usize = measurement::quads(history::ALL);
const STEPS_A_SAMPLE: u32 = 5;
/// dt times the closure's largest diffusion rate. RK3 is stable to 2.5, and ν_e ∝ |S| doubles the rate.
pub const DIFFUSION_NUMBER: f64 = 1.1;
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
    /// In the device's units.
    Settings {
        viscosity: f64,
        cfl: f64,
        /// The inverse of the CFL number of the fastest stream, or 0 if the step is not capped.
        inverse_cap: f64,
        /// The duration of the leg.
        leg: f64,
        dt: f64,
        /// The speed along x of the frame in which a channel takes its step.
        frame: f64,
        /// The power, the pressure gradient or the bulk velocity.
        drive: f64,
        /// The least advection rate to assume, as in a driven flow that is still at rest or under a fast force.
        least_rate: f64,
        /// The advection rate at which the member counts as diverged.
        ceiling: f64,
        /// The mean squares of the forced band's velocity in this stage, and of the velocity gradient in this step.
        band_square: f64,
        gradient_square: f64,
        /// The viscosity at a channel's centre that this step takes implicitly, and takes away again explicitly.
        stabiliser: f64,
        scalar_stabiliser: f64,
        length_unit: f64,
        velocity_unit: f64,
        constants: [f64; MOST_PARAMETERS],
        /// For each scalar. In a channel the gradient is that of the line between its wall values.
        diffusivities: [f64; MOST_SCALARS],
        gradients: [[f64; 3]; MOST_SCALARS],
        sources: [f64; MOST_SCALARS],
        flux_factors: [f64; MOST_SCALARS],
        scalar_units: [f64; MOST_SCALARS],
        /// A wall model's height h and κ, and the roughness length as z0 + `smooth_length` ν/u_τ.
        matching_height: f64,
        kappa: f64,
        roughness: f64,
        smooth_length: f64,
        /// sin and cos of πh/4, from which those of every wave at that height follow.
        matching_phase: [f64; 2],
        /// For each scalar, its value on the upper wall, of which that on the lower is the negative, and Kader's intercept.
        wall_values: [f64; MOST_SCALARS],
        kader_intercepts: [f64; MOST_SCALARS],
        /// What the law gives in this stage: u_τ, and for each wall the flux into it for each unit of the difference
        /// from it at the matching height, and the mean of that flux. The velocity along x comes first, and then each scalar.
        friction: f64,
        wall_drags: [[f64; 2]; 1 + MOST_SCALARS],
        wall_fluxes: [[f64; 2]; 1 + MOST_SCALARS],
        rotation: [f64; 3],
        buoyancies: [f64; MOST_SCALARS],
        /// The energy that a linear forcing holds, that which it finds, and the rate at which it finds the flow to lose it.
        held_energy: f64,
        energy: f64,
        loss: f64,
        /// A random force's correlation time, the rms of each real part of its modes, and its seed in pieces of 16 bits.
        time_scale: f64,
        noise: f64,
        seed: [f64; 4],
        /// Members of `Totals` that follow from sums, and which the clock puts in their lanes.
        power: f64,
        inverse_moment: f64,
        /// The periods by which the frame has moved at the end of the leg, and during the leg.
        drift: [f64; 3],
        leg_drift: [f64; 3],
    }
}

shared_struct! {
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

/// The running maxima that follow the reals of a member's settings.
const LIMIT_BYTES: usize = 32;

impl Settings {
    pub fn encode(&self, precision: Precision) -> Vec<u8> {
        [precision.encode(bytemuck::cast_slice(std::slice::from_ref(self))), vec![0; LIMIT_BYTES]].concat()
    }

    /// Whether settings that have come back from the device have the mark `LOOPS_CUT` of `solver/settings.wgsl`.
    pub fn tell_of_cut_loops(bytes: &[u8]) -> bool {
        let limits = &bytes[bytes.len() - LIMIT_BYTES..];
        limits.as_chunks().0.contains(&u32::MAX.to_le_bytes())
    }
}

impl Clock {
    pub fn is_running(&self) -> bool {
        self.diverged == 0 && self.remaining > self.pause
    }

    /// The gates with which the step `ahead` of this one begins, as `solver/clock.wgsl` sets them.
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
    /// The quads of a row: `MEASURED_QUADS`, then those of each scalar, and then those of each probe.
    pub row_quads: usize,
}

impl Control {
    pub fn new(recorder: &mut Recorder, scalars: usize, probes: usize) -> Self {
        let (target, row_quads) =
            (recorder.target(), MEASURED_QUADS + scalars * scalar_lanes::QUADS + probes * (1 + scalars.min(1)));
        let mut each = |element, bytes: usize| recorder.raw(element, bytes as u64 * u64::from(target.members), None);
        Self {
            settings: each("Settings", Settings::default().encode(target.precision).len()),
            clocks: each("Clock", size_of::<Clock>()),
            ring: each("Quad", RING * row_quads * target.quad_bytes() as usize),
            ring_clocks: each("Clock", RING * size_of::<Clock>()),
            gates: recorder.gates(),
            row_quads,
        }
    }

    /// Gives a kernel the functions of `solver/settings.wgsl`.
    pub fn with_settings(&self, kernel: Kernel) -> Kernel {
        let declaration = format!("struct Settings {{ {}limits: array<atomic<u32>, 8> }}", Settings::wgsl_members());
        kernel.import("engine/solver/settings").code(&declaration).updates("settings", &self.settings)
    }

    /// What `reduce::total` needs to keep its sum as this member of the settings.
    pub fn receiver(&self, member: &str) -> Kernel {
        let function = format!("fn receive(sum: Quad) {{ settings[member].{member} = sum.x; }}");
        self.with_settings(Kernel::new("gpu/sum_along")).code(&function)
    }

    /// Gives a kernel the settings, `clocks` and the names of the gates.
    pub fn with_clock(&self, kernel: Kernel) -> Kernel {
        let kernel = gate::ALL.iter().fold(self.with_settings(kernel), |kernel, (name, bit)| kernel.uint(name, *bit));
        kernel.code(&format!("struct Clock {{ {} }}", Clock::wgsl_members())).updates("clocks", &self.clocks)
    }

    /// Records the kernel that buffers the totals as history, chooses the step and sets the gates.
    pub fn tick(
        &self,
        recorder: &mut Recorder,
        (totals, [of_scalars, probes]): (&Array, [Option<&Array>; 2]),
        limits: Limits,
    ) {
        let kernel = (self.with_clock(Kernel::new("engine/solver/clock")).updates("gates", &self.gates))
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
            .real("DIFFUSION_NUMBER", DIFFUSION_NUMBER)
            .real("VISCOUS_STIFFNESS", limits.viscous_stiffness);
        let kernel =
            of_scalars.iter().fold(kernel, |kernel, own| kernel.flag("SCALARS", true).reads("scalar_totals", own));
        let kernel = probes.iter().fold(kernel, |kernel, own| kernel.flag("PROBES", true).reads("probes", own));
        let kernel = kernel.flag("FORCED", limits.is_forced).real("FORCING_NUMBER", FORCING_NUMBER);
        let stabilised = |kernel: Kernel, gain| kernel.flag("STABILISED", true).real("STABILISER_GAIN", gain);
        recorder.dispatch(limits.stabiliser_gain.into_iter().fold(kernel, stabilised), Domain::items(1));
    }
}
