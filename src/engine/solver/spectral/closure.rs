//! Where a stage of the spectral box takes its subgrid fluxes from.

use super::SpectralSolver;
use super::fluxes::{SpectralFluxes, Subgrid};
use crate::engine::solver::Stage;
use crate::engine::solver::fourier::{Evaluator, Fusion};
use crate::engine::solver::stage::StressUse;
use crate::gpu::{Array, Fields, Kernel, Recorder};

impl SpectralSolver<'_> {
    pub(super) fn evaluator(&self, fields: Fields) -> Evaluator<'_> {
        Evaluator::new(self.setup, &self.grid, &self.grid.transform, fields)
    }

    /// The shift of the points at which the closure is evaluated. One with fields of its own stays where those lie.
    pub(super) fn closure_shift<'k>(&self, shift: Option<&'k Kernel>) -> Option<&'k Kernel> {
        shift.filter(|_| !self.setup.model.has_memory())
    }

    /// Where a shift moves both, the advective and the subgrid fluxes lie on the same points. They are then formed
    /// together, unless a filter acts on the first alone.
    pub(super) fn combines_fluxes(&self, shift: Option<&Kernel>) -> bool {
        self.closure_shift(shift).is_some() && self.setup.structure.solver.explicit_filter().is_none()
    }

    /// The modes in each plane of the velocity and the scalars, for the closure.
    pub(super) fn planes(&self, recorder: &mut Recorder, shift: Option<&Kernel>) -> Array {
        self.grid.planes(recorder, &self.state, self.setup.scalar_count(), self.closure_shift(shift))
    }

    /// As `planes` without a shift, and with the scalars only if the stress needs them.
    pub(super) fn planes_for_stress(&self, recorder: &mut Recorder) -> Array {
        let scalar_count = if self.setup.model.script_reads_scalars() { self.setup.scalar_count() } else { 0 };
        self.grid.planes(recorder, &self.state, scalar_count, None)
    }

    fn fusion(&self, recorder: &Recorder, shift: Option<&Kernel>) -> Option<Fusion> {
        let model = self.setup.model;
        let most = if self.combines_fluxes(shift) { Fusion::Planes } else { Fusion::Rows };
        self.evaluator(model.flow_fields()).fusion(recorder, model.reach(&self.grid.geometry), most)
    }

    /// The closure of the present state, unless it is idle.
    pub(super) fn close(&self, recorder: &mut Recorder, shift: Option<&Kernel>) -> Subgrid {
        let model = self.setup.model;
        if model.is_idle() {
            return Subgrid::None;
        }
        let fusion = self.fusion(recorder, shift);
        let planes = self.planes(recorder, shift);
        Subgrid::Evaluated(Box::new(self.evaluator(model.flow_fields()).closed(recorder, planes, fusion)))
    }

    /// The subgrid part of a stage's fluxes. The first stage also measures the flow, from the closure's own if that is
    /// stored.
    pub(super) fn subgrid_of_stage(
        &self,
        recorder: &mut Recorder,
        stage: &mut Stage,
        shift: Option<&Kernel>,
    ) -> Subgrid {
        let model = self.setup.model;
        let evaluator = self.evaluator(model.flow_fields()).in_stage(stage.index);
        let stored = match stage.stress_use(model) {
            StressUse::Spent => return Subgrid::None,
            StressUse::Kept => return Subgrid::Kept(stage.kept_stress.take().expect("the first stage has kept it")),
            StressUse::Keeping if self.combines_fluxes(shift) => {
                let planes = self.planes(recorder, shift);
                let evaluated = evaluator.keeping(recorder, planes);
                stage.kept_stress.clone_from(&evaluated.kept);
                evaluated
            }
            _ if model.is_idle() || self.fusion(recorder, shift).is_some() => {
                // Measuring first lets its flow be freed before the stage needs memory.
                self.observe_flow(recorder, stage, None, shift);
                return self.close(recorder, shift);
            }
            _ => {
                let planes = self.planes(recorder, shift);
                evaluator.closed(recorder, planes, None)
            }
        };
        stage.note_closure(recorder, &self.grid.geometry, stored.closure.as_ref());
        self.observe_flow(recorder, stage, Some(&stored), shift);
        Subgrid::Evaluated(Box::new(stored))
    }

    /// A stress that is a term of its own is kept as its modes.
    pub(super) fn keep_stress_modes(&self, stage: &mut Stage, fluxes: &SpectralFluxes) {
        if stage.stress_use(self.setup.model) == StressUse::Keeping && fluxes.stress_modes.is_some() {
            stage.kept_stress.clone_from(&fluxes.stress_modes);
        }
    }
}
