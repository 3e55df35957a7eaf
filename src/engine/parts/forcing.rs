//! The forcing of a box as a part. Its term needs the modes of the flow, so each box's own `forcing.rs` forms that.

use super::{Cells, Part, layout_of};
use crate::engine::control::{Control, DataLayout, Limits};
use crate::engine::measurement::history::{POWER, STRAIN_SQUARE, SUBGRID_DISSIPATION};
use crate::engine::member::{Member, Totals};
use crate::engine::shared_struct::{reals_of, shared_struct};
use crate::engine::spec::Forcing;
use crate::engine::structure::{Mesh, Stirring, Structure};
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape};

/// Word 0 of `engine/solver/forces/random_modes.wgsl`, for the force at the start of a step that is not yet chosen.
pub const BEFORE_THE_STEP: u32 = 3;
/// The longest step, in correlation times of a random force. Its power is then right to 1 %.
const RANDOM_NUMBER: f64 = 0.3;

shared_struct! {
    ForcingData {
        /// The energy that a linear forcing holds.
        held_energy: f64,
        /// A random force's correlation time, the rms of each real part of its modes, and its seed in 16-bit pieces.
        time_scale: f64,
        noise: f64,
        seed: [f64; 4],
        /// The mean square of the amplified velocity in this stage. The kernels set this member, and those that follow.
        band_square: f64,
        /// The energy that a linear forcing finds, and the rate at which it finds the flow to lose it.
        energy: f64,
        loss: f64,
        /// ⟨f·u⟩, which the clock puts in its lane of the totals.
        power: f64,
    }
}

/// The size of an array of the modes up to these indices, which is centred on ky = kz = 0.
pub fn band_size(reach: [u32; 3]) -> [u32; 3] {
    [reach[0] / 2 + 1, 2 * reach[1] + 1, 2 * reach[2] + 1]
}

pub struct ForcingPart {
    stirring: Option<Stirring>,
    mesh: Mesh,
    /// A random force's modes at both ends of the step, or what a linear one that holds the energy knows of the last.
    pub memory: Option<Array>,
}

impl ForcingPart {
    pub(super) fn new(recorder: &mut Recorder, structure: &Structure) -> Self {
        let memory = match structure.stirring {
            Some(Stirring::Random(band)) => {
                let shape = Shape::new(band_size(structure.mesh.reach(band.high.0)), 6);
                Some(recorder.small(shape).named("force_before(a b c) force_after(d e f)"))
            }
            Some(Stirring::Linear { holds_energy: true, .. }) => {
                Some(recorder.small(Shape::new([1; 3], 1)).named("forcing"))
            }
            _ => None,
        };
        Self { stirring: structure.stirring, mesh: structure.mesh, memory }
    }

    pub fn limits(&self) -> Limits {
        let is_forced = matches!(self.stirring, Some(Stirring::Band(_) | Stirring::Linear { .. }));
        Limits { is_forced, ..Limits::default() }
    }

    /// The upper edge of the band that is amplified, unless that is the whole flow.
    pub fn amplified_edge(&self) -> Option<f64> {
        self.stirring?.amplified_edge()
    }

    /// If the force is random, gives a kernel `engine/solver/forces/random_modes.wgsl`, and the band's reach as BAND.
    pub fn with_random_modes(&self, kernel: Kernel) -> Option<Kernel> {
        let (Some(Stirring::Random(band)), Some(memory)) = (self.stirring, &self.memory) else { return None };
        let kernel = kernel.import("engine/solver/forces/random_modes");
        Some(kernel.uints("BAND", self.mesh.reach(band.high.0)).reads("memory", memory))
    }

    /// What `reduce::total` needs to take the sums of the velocity that is amplified.
    pub fn amplifier(&self, control: &Control) -> Kernel {
        control.with_settings(Kernel::new("engine/solver/forces/amplifier"))
    }

    /// The same for a forcing that holds the energy, which takes the sums of the whole velocity in this stage.
    pub fn holder(&self, control: &Control, stage: u32, totals: Option<&Array>) -> Option<Kernel> {
        let memory = self.memory.as_ref()?;
        // The energy relaxes in the time that the rms speed takes for half a cell, which is about two steps.
        let relaxation = 0.5 * self.mesh.finest_spacing();
        let kernel = self
            .amplifier(control)
            .words(&[stage])
            .flag("HOLDS_ENERGY", true)
            .real("RELAXATION", relaxation)
            .reads("memory", memory)
            .reads("totals", totals?)
            .uint("STRAIN_LANE", STRAIN_SQUARE.lanes.0 as u32)
            .uint("SUBGRID_LANE", SUBGRID_DISSIPATION.lanes.0 as u32);
        Some(kernel)
    }

    /// Once a step has been chosen, draws a random force's modes at its end. `is_paired` is for Fourier's modes.
    pub fn draw(&self, recorder: &mut Recorder, control: &Control, is_paired: bool) {
        let (Some(Stirring::Random(band)), Some(memory)) = (self.stirring, &self.memory) else { return };
        let kernel = control
            .with_clock(Kernel::new("engine/solver/forces/draw"))
            .flag("PAIRED", is_paired)
            .uints("BAND", self.mesh.reach(band.high.0))
            .reals("EDGES", [band.low.0, band.high.0, 0.0])
            .reals("UNITS", self.mesh.lowest_wavenumbers())
            .updates("memory", memory);
        recorder.dispatch(kernel, Domain::planes(memory.shape.size(), 1));
    }
}

impl Part for ForcingPart {
    fn state(&self) -> Vec<Array> {
        self.memory.iter().cloned().collect()
    }

    fn layout(&self) -> DataLayout {
        layout_of!(ForcingData)
    }

    fn data(&self, member: &Member) -> Vec<f64> {
        let speed = member.record.velocity_unit;
        let mut data = ForcingData::default();
        match member.spec.forcing {
            Some(Forcing::Linear { energy: Some(energy), .. }) => data.held_energy = energy / speed.powi(2),
            Some(Forcing::Random { power, time_scale, seed, .. }) => {
                let power = power * member.spec.length_unit() / speed.powi(3);
                data.time_scale = time_scale / member.time_unit();
                // Each mode has six real parts, of which the projection keeps four.
                data.noise = (power / data.time_scale / (4.0 * member.spec.random_modes() as f64)).sqrt();
                data.seed = [0, 16, 32, 48].map(|shift| f64::from((seed >> shift) as u16));
            }
            _ => {}
        }
        reals_of(&data)
    }

    fn least_rate(&self, member: &Member) -> f64 {
        let Some(Forcing::Random { time_scale, .. }) = member.spec.forcing else { return 0.0 };
        member.cfl() / (RANDOM_NUMBER * (time_scale / member.time_unit()))
    }

    fn measure(&self, member: &Member, totals: &Totals) -> Cells {
        // In a channel the work of a force is a term of the budget.
        let has_power = self.stirring.is_some() && !member.spec.is_channel();
        if has_power { member.cells(&[POWER], totals) } else { Cells::new() }
    }

    /// A forcing that holds the energy remembers the step's power, energy, duration and loss.
    fn advance(&self, recorder: &mut Recorder, control: &Control) {
        if let (Some(Stirring::Linear { .. }), Some(memory)) = (self.stirring, &self.memory) {
            let kernel = self.amplifier(control).named("memory").flag("REMEMBER", true).updates("memory", memory);
            recorder.dispatch(kernel, Domain::items(1));
        }
    }
}
