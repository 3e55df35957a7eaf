//! The forces of the compact box.

use super::lines::Operator::MeanUp;
use super::lines::Store;
use super::{Compact, with_gradients};
use crate::engine::control::gate;
use crate::engine::parts::forcing::BEFORE_THE_STEP;
use crate::engine::solver::{Stage, VELOCITY, terms};
use crate::engine::structure::Stirring;
use crate::gpu::{Access, Array, Kernel, Recorder, reduce};

/// A linear forcing acts up to this share of the cutoff. The closure sees too little of shorter waves at the centres, and
/// nothing of the shortest, which would grow without bound.
const LINEAR_REACH: f64 = 2.0 / 3.0;

impl Compact<'_> {
    /// The force on the band that a Hartley transform picks out.
    fn amplified(&self, recorder: &mut Recorder, stage: &Stage) -> Kernel {
        let cutoff = std::f64::consts::PI / self.setup.structure.mesh.spacing().into_iter().fold(0.0, f64::max);
        let (band, k_max) = (
            self.scratch(recorder, VELOCITY),
            self.setup.parts.forcing.amplified_edge().unwrap_or(LINEAR_REACH * cutoff),
        );
        let select = |kernel: Kernel| kernel.flag("BAND", true).real("K_MAX", k_max);
        self.lines.weigh_modes(recorder, [&self.state, &band], |phase| phase * phase, select);
        let sums = |array: &Array| self.kernel("band").named("energy").flag("SUMMED", true).reads("band", array);
        self.mean(recorder, sums(&band), self.setup.parts.forcing.amplifier(self.setup.control));
        if let Some(holder) = self
            .setup
            .parts
            .forcing
            .holder(self.setup.control, stage.index, stage.observer.sample(crate::engine::solver::observe::TOTALS))
            .filter(|_| stage.is_first())
        {
            self.mean(recorder, sums(&self.state), holder.flag("BAND_IS_KNOWN", true));
        }
        terms::amplifying(&self.kernel("band").reads("band", &band))
    }

    /// Takes a random force to the points, measures its power, and gives its term.
    fn random(&self, recorder: &mut Recorder, stage: &mut Stage) -> Option<Kernel> {
        let (kernel, packed) =
            (self.setup.parts.forcing.with_random_modes(self.kernel("random_modes"))?, self.lines.packed);
        let (force, word) =
            (self.scratch(recorder, VELOCITY), if stage.is_first() { BEFORE_THE_STEP } else { stage.index });
        self.each_quad(recorder, kernel.uints("GRID", packed.points).words(&[word]).writes("result", &force));
        (0..3).for_each(|axis| packed.pass(recorder, &force, &force, axis));
        let part = Kernel::new("engine/solver/compact/random").reads("force", &force);
        stage.observe(recorder, gate::MEASURE, |recorder, _| {
            self.mean(
                recorder,
                part.clone().flag("SUMMED", true).reads("state", &self.state),
                self.setup.control.receiver("power"),
            );
        });
        Some(Kernel::new("engine/solver/forces/random").include(&part))
    }

    /// Records what the forcing needs before the step is chosen, and gives its term.
    pub(super) fn forcing(&self, recorder: &mut Recorder, stage: &mut Stage) -> Option<Kernel> {
        match self.setup.structure.stirring? {
            Stirring::Band(_) | Stirring::Linear { .. } => Some(self.amplified(recorder, stage)),
            Stirring::Random(_) => self.random(recorder, stage),
        }
    }

    /// The local forces at the centres, where all components and the scalars are known. None if there are none.
    pub(super) fn local_forces(&self, recorder: &mut Recorder, gradients: &[Array; 3]) -> Option<Array> {
        let forces = Some(self.setup.parts.local_terms()).filter(|forces| !forces.is_empty())?;
        let (sum, kernel) =
            (self.scratch(recorder, VELOCITY), self.setup.with_lift(self.kernel("local_forces"), &self.state));
        let kernel = terms::with_forces(with_gradients(kernel, gradients, Access::Read), &forces);
        self.each_quad(recorder, kernel.writes("result", &sum));
        Some(sum)
    }

    /// Adds those to the increment on the faces. The two interpolations are adjoint, so rotation does no work.
    pub(super) fn add_local_forces(&self, recorder: &mut Recorder, sum: Option<Array>) {
        for (sum, axis) in sum.iter().flat_map(|sum| (0..3).map(move |axis| (sum, axis))) {
            self.lines.apply(recorder, axis as usize, [sum, &self.increment], &[(MeanUp, axis, axis)], Store::Add);
        }
    }

    /// Hands the mean of a kernel's `sample` to a receiver.
    pub(super) fn mean(&self, recorder: &mut Recorder, kernel: Kernel, receiver: Kernel) {
        reduce::total(
            recorder,
            kernel,
            self.lines.packed.size(),
            1.0 / self.setup.structure.mesh.points() as f64,
            receiver,
        );
    }
}
