//! The forces of the spectral box.

use super::Spectral;
use crate::engine::control::gate;
use crate::engine::parts::forcing::{BEFORE_THE_STEP, band_size};
use crate::engine::solver::{Stage, VELOCITY, terms};
use crate::engine::structure::Stirring;
use crate::gpu::{Domain, Kernel, Recorder, Shape, reduce};

impl Spectral<'_> {
    /// Gathers the modes that are amplified into one small array. A linear forcing amplifies all, and gathers the plane kx = 0.
    fn amplified(&self, recorder: &mut Recorder, stage: &Stage) -> Kernel {
        let (structure, whole) = (self.setup.structure, self.padded.spectral_size());
        let (k_max, is_linear) = (
            self.setup.parts.forcing.amplified_edge().unwrap_or(1e9),
            self.setup.parts.forcing.amplified_edge().is_none(),
        );
        let mut reach = structure.mesh.reach(k_max);
        reach[0] = if is_linear { 1 } else { reach[0] };
        let (size, describe) = (band_size(reach), |kernel: Kernel| kernel.uints("BAND", reach).real("K_MAX", k_max));
        let band = recorder.small_scratch(Shape::new(size, 3)).named(VELOCITY);
        let gather = describe(self.kernel("band").named("gather").flag("GATHER", true)).reads("state", &self.state);
        recorder.dispatch(gather.writes("band", &band), Domain::planes([size[0], whole[1], whole[2]], 1));
        let reading = |kernel: Kernel| describe(kernel).flag("EVERYWHERE", is_linear).reads("band", &band);
        let squares = reading(self.kernel("band").named("energy").flag("SUMMED", true));
        let (squares, size) = if is_linear { (squares.reads("state", &self.state), whole) } else { (squares, size) };
        reduce::total(
            recorder,
            squares,
            size,
            1.0,
            self.setup
                .parts
                .forcing
                .holder(self.setup.control, stage.index, stage.observer.sample(crate::engine::solver::observe::TOTALS))
                .unwrap_or_else(|| self.setup.parts.forcing.amplifier(self.setup.control)),
        );
        terms::amplifying(&reading(Kernel::new("engine/solver/spectral/band")))
    }

    /// Measures the power of a random force, and gives its term.
    fn random(&self, recorder: &mut Recorder, stage: &mut Stage) -> Option<Kernel> {
        let part = self.setup.parts.forcing.with_random_modes(Kernel::new("engine/solver/spectral/random"))?;
        stage.observe(recorder, gate::MEASURE, |recorder, _| {
            let kernel = self.padded.with_modes(part.clone()).flag("SUMMED", true).words(&[BEFORE_THE_STEP]);
            let ([_, rows, planes], width) = (
                self.padded.spectral_size(),
                self.setup.parts.forcing.memory.as_ref().map_or(1, |own| own.shape.width),
            );
            reduce::total(
                recorder,
                kernel.reads("state", &self.state),
                [width, rows, planes],
                1.0,
                self.setup.control.receiver("power"),
            );
        });
        Some(Kernel::new("engine/solver/forces/random").include(&part))
    }

    /// Records what the forces need before the step is chosen, and gives their terms.
    pub(super) fn forces(&self, recorder: &mut Recorder, stage: &mut Stage) -> Vec<Kernel> {
        let forcing = match self.setup.structure.stirring {
            Some(Stirring::Band(_) | Stirring::Linear { .. }) => Some(self.amplified(recorder, stage)),
            _ => self.random(recorder, stage),
        };
        if self.setup.structure.is_buoyant {
            let kernel =
                self.setup.with_lift(Kernel::new("engine/solver/forces/lift"), &self.state).flag("STORED", true);
            self.each_mode(recorder, kernel.updates("increment", &self.increment));
        }
        forcing.into_iter().chain(self.setup.parts.local_terms()).collect()
    }
}
