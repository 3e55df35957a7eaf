//! The forces of the compact box.

use std::f64::consts::PI;

use super::CompactSolver;
use super::lines::Operator::MeanUp;
use super::lines::{LineJob, Store};
use super::work::WorkArray;
use crate::engine::closure::Resolved;
use crate::engine::control::gate;
use crate::engine::parts::forcing::BEFORE_THE_STEP;
use crate::engine::solver::{FormulaTerms, Stage, VELOCITY, terms};
use crate::engine::structure::Stirring;
use crate::gpu::{Array, Domain, Kernel, Recorder};

/// A linear forcing acts up to this share of the cutoff. The closure sees too little of shorter waves at the centres,
/// and nothing of the shortest, which would grow without bound.
const LINEAR_REACH: f64 = 2.0 / 3.0;

/// The term of a force whose values on the faces are stored.
pub(super) fn stored_force(force: &Array) -> Kernel {
    Kernel::new("engine/solver/compact/stored").reads("force", force)
}

impl CompactSolver<'_> {
    /// The values of any force and sources from formulas in this stage.
    pub(super) fn formula_terms(&self, recorder: &mut Recorder, stage: u32) -> FormulaTerms {
        self.kept_formulas.clone().unwrap_or_else(|| self.fresh_formula_terms(recorder, stage))
    }

    pub(super) fn fresh_formula_terms(&self, recorder: &mut Recorder, stage: u32) -> FormulaTerms {
        FormulaTerms::form(self.setup, self.kernel("formula_points"), stage, |kernel, fields| {
            let values = recorder.scratch(self.lines.packed.shape(fields));
            recorder.dispatch(kernel.writes("result", &values), Domain::planes(values.shape.size(), fields));
            values
        })
    }

    /// Adds the scalars' sources to their increment.
    pub(super) fn add_sources(&self, recorder: &mut Recorder, sources: &Array) {
        let kernel = self.scalar_kernel("add_sources").reads("sources", sources).updates("increment", &self.increment);
        recorder.dispatch(kernel, Domain::planes(sources.shape.size(), sources.shape.fields));
    }

    /// Records what the forcing needs before the step is chosen, and gives its term.
    pub(super) fn forcing(
        &self,
        recorder: &mut Recorder,
        stage: &mut Stage,
        of_formulas: Option<&Array>,
    ) -> Option<Kernel> {
        match self.setup.structure.stirring? {
            Stirring::Band(_) | Stirring::Linear { .. } => Some(self.amplifying_force(recorder, stage)),
            Stirring::Random(_) => self.random_force(recorder, stage),
            Stirring::Formula => Some(self.measured_force(recorder, stage, of_formulas?)),
        }
    }

    /// Once the first stage has chosen the step, draws any random force at its end.
    pub(super) fn draw_random_force(&self, recorder: &mut Recorder, stage: &Stage) {
        if stage.is_first() {
            self.setup.parts.forcing.draw(recorder, self.setup.control, false);
        }
    }

    /// The sum of any local forces at the centres, where all components and the scalars are known.
    pub(super) fn local_forces(&self, recorder: &mut Recorder, work: &WorkArray) -> Option<Array> {
        let forces = self.setup.parts.local_terms();
        if forces.is_empty() {
            return None;
        }
        let sum = self.scratch(recorder, VELOCITY);
        let mut kernel = self.setup.with_lift(self.kernel("local_forces"), &self.state);
        if self.setup.structure.is_buoyant && self.setup.structure.formulas.has_sources {
            let lifts = self.setup.with_lift(Kernel::new("engine/solver/forces/lift"), &self.state);
            self.mean(recorder, lifts.flag("SUMMED", true), self.setup.control.receiver("mean_lift"));
            kernel = kernel.flag("MEAN_LIFT", true);
        }
        kernel = terms::with_forces(kernel.reads("work", &work.array), &forces);
        self.each_quad(recorder, kernel.writes("result", &sum));
        Some(sum)
    }

    /// Adds that sum to a rate on the faces. The two interpolations are adjoint, so rotation does no work.
    pub(super) fn add_local_forces(&self, recorder: &mut Recorder, sum: Option<Array>, rate: &Array) {
        let Some(sum) = sum else { return };
        for axis in 0..3 {
            let job = LineJob::new(MeanUp, axis as u32, axis as u32);
            self.lines.apply(recorder, axis, &sum, rate, &[job], Store::Add);
        }
    }

    /// Adds the term of any forcing to the increment.
    pub(super) fn add_forcing(&self, recorder: &mut Recorder, forcing: Option<Kernel>) {
        let Some(forcing) = forcing else { return };
        let kernel = terms::with_forces(self.with_settings(self.kernel("stir")), &[forcing]);
        self.each_quad(recorder, kernel.reads("state", &self.state).updates("increment", &self.increment));
    }

    /// The force on the band that a Hartley transform picks out.
    fn amplifying_force(&self, recorder: &mut Recorder, stage: &Stage) -> Kernel {
        let forcing = &self.setup.parts.forcing;
        let control = self.setup.control;
        let coarsest_spacing = self.setup.structure.mesh.spacing().into_iter().fold(0.0, f64::max);
        let cutoff = PI / coarsest_spacing;
        let k_max = forcing.amplified_edge().unwrap_or(LINEAR_REACH * cutoff);

        let band = self.scratch(recorder, VELOCITY);
        let select_band = |kernel: Kernel| kernel.flag("BAND", true).real("K_MAX", k_max);
        self.lines.packed.pass(recorder, &self.state, &band, 0);
        self.lines.weigh_modes(recorder, &band, |phase| phase * phase, select_band);
        self.lines.packed.pass(recorder, &band, &band, 0);

        let squares_of = |array: &Array| self.kernel("band").named("energy").flag("SUMMED", true).reads("band", array);
        self.mean(recorder, squares_of(&band), forcing.amplifier(control));
        if stage.is_first()
            && let Some(holder) = forcing.holder(control, stage.index, stage.totals())
        {
            let held = if forcing.amplified_edge().is_some() { &band } else { &self.state };
            self.mean(recorder, squares_of(held), holder.flag("BAND_IS_KNOWN", true));
        }
        terms::amplifying(&self.kernel("band").reads("band", &band))
    }

    /// Takes a random force to the points, measures its power, and gives its term.
    fn random_force(&self, recorder: &mut Recorder, stage: &mut Stage) -> Option<Kernel> {
        let modes = self.setup.parts.forcing.with_random_modes(self.kernel("random_modes"))?;
        let force = self.scratch(recorder, VELOCITY);
        let instant = if stage.is_first() { BEFORE_THE_STEP } else { stage.index };
        let modes = modes.uints("GRID", self.lines.packed.points).words(&[instant]).writes("result", &force);
        self.each_quad(recorder, modes);
        self.hartley_transform(recorder, &force, &force);
        Some(self.measured_force(recorder, stage, &force))
    }

    /// Measures the power of a force on the faces, and gives its term.
    fn measured_force(&self, recorder: &mut Recorder, stage: &mut Stage, force: &Array) -> Kernel {
        stage.observe(recorder, gate::MEASURE, |recorder, _| {
            let power = stored_force(force).flag("SUMMED", true).reads("state", &self.state);
            self.mean(recorder, power, self.setup.control.receiver("power"));
        });
        stored_force(force)
    }
}
