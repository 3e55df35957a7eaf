//! What both boxes share of their forcing: its memory from step to step, and the choice of its power.

use super::Setup;
use super::control::Limits;
use super::observe::TOTALS;
use super::stage::Stage;
use crate::case::Forcing;
use crate::engine::measurement::history::{STRAIN_SQUARE, SUBGRID_DISSIPATION};
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape};

/// Word 0 of `solver/forces/random_modes.wgsl`, for the force at the start of a step that is not yet chosen.
pub const BEFORE_THE_STEP: u32 = 3;

/// The size of an array of the modes up to these indices, which is centred on ky = kz = 0.
pub fn band_size(reach: [u32; 3]) -> [u32; 3] {
    [reach[0] / 2 + 1, 2 * reach[1] + 1, 2 * reach[2] + 1]
}

pub struct Stirrer<'a> {
    setup: Setup<'a>,
    /// A random force's modes at both ends of the step, or what a linear one that holds the energy knows of the last step.
    pub memory: Option<Array>,
}

impl<'a> Stirrer<'a> {
    pub fn new(recorder: &mut Recorder, setup: Setup<'a>) -> Self {
        let memory = match (setup.spec.forcing, setup.spec.band_edges()) {
            (Some(Forcing::Random { .. }), Some([_, high])) => {
                let shape = Shape::new(band_size(setup.spec.reach(high)), 6);
                Some(recorder.small(shape).named("force_before(a b c) force_after(d e f)"))
            }
            (Some(Forcing::Linear { energy: Some(_), .. }), _) => {
                Some(recorder.small(Shape::new([1; 3], 1)).named("forcing"))
            }
            _ => None,
        };
        Self { setup, memory }
    }

    pub fn limits(&self) -> Limits {
        Limits {
            is_forced: matches!(self.setup.spec.forcing, Some(Forcing::Band { .. } | Forcing::Linear { .. })),
            ..Limits::default()
        }
    }

    /// If the force is random, gives a kernel `solver/forces/random_modes.wgsl`, and the band's reach as BAND.
    pub fn with_random_modes(&self, kernel: Kernel) -> Option<Kernel> {
        let ([_, high], memory) = (self.setup.spec.band_edges()?, self.memory.as_ref()?);
        Some(
            kernel
                .import("engine/solver/forces/random_modes")
                .uints("BAND", self.setup.spec.reach(high))
                .reads("memory", memory),
        )
    }

    /// What `reduce::total` needs to take the sums of the velocity that is amplified.
    pub fn amplifier(&self) -> Kernel {
        self.setup.control.with_settings(Kernel::new("engine/solver/forces/amplifier"))
    }

    /// The same for a forcing that holds the energy, which takes the sums of the whole velocity.
    pub fn holder(&self, stage: &Stage) -> Option<Kernel> {
        let (memory, totals) = self.memory.as_ref().zip(stage.observer.sample(TOTALS))?;
        // The energy relaxes in the time that the rms speed takes for half a cell, which is about two steps.
        let relaxation = 0.5 * self.setup.spec.scaled_spacing().into_iter().fold(f64::INFINITY, f64::min);
        let kernel = self.amplifier().words(&[stage.index]).flag("HOLDS_ENERGY", true).real("RELAXATION", relaxation);
        let kernel = kernel.reads("memory", memory).reads("totals", totals);
        let [strain, subgrid] = [STRAIN_SQUARE, SUBGRID_DISSIPATION].map(|column| column.lanes.0 as u32);
        Some(kernel.uint("STRAIN_LANE", strain).uint("SUBGRID_LANE", subgrid))
    }

    /// Once a step has been chosen, brings the memory up to date. `paired` is for modes that are Fourier's.
    pub fn remember(&self, recorder: &mut Recorder, stage: &Stage, paired: bool) {
        let (spec, Some(memory)) = (self.setup.spec, self.memory.as_ref().filter(|_| stage.is_first())) else { return };
        let kernel = match spec.band_edges() {
            None => self.amplifier().named("memory").flag("REMEMBER", true),
            Some([low, high]) => {
                (self.setup.control.with_clock(Kernel::new("engine/solver/forces/draw")).flag("PAIRED", paired))
                    .uints("BAND", spec.reach(high))
                    .reals("EDGES", [low, high, 0.0])
                    .reals("UNITS", spec.lowest_wavenumbers())
            }
        };
        recorder.dispatch(kernel.updates("memory", memory), Domain::planes(memory.shape.size(), 1));
    }
}
