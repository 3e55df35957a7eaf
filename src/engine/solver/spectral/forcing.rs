//! The forces of the spectral box.

use super::SpectralSolver;
use crate::engine::control::gate;
use crate::engine::parts::forcing::{BEFORE_THE_STEP, band_size};
use crate::engine::solver::{FormulaTerms, Stage, VELOCITY, terms};
use crate::engine::structure::Stirring;
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape, reduce};

/// The edge of a linear forcing's band, which lies beyond every mode.
const BEYOND_EVERY_MODE: f64 = 1e9;

/// The term of a force from formulas, which has these modes.
pub(super) fn formula_force(modes: &Array) -> Kernel {
    Kernel::new("engine/solver/spectral/formula").reads("force", modes)
}

impl SpectralSolver<'_> {
    /// The modes of any force and sources from formulas in this stage.
    pub(super) fn formula_terms(&self, recorder: &mut Recorder, stage: u32) -> FormulaTerms {
        self.kept_formulas.clone().unwrap_or_else(|| self.fresh_formula_terms(recorder, stage))
    }

    pub(super) fn fresh_formula_terms(&self, recorder: &mut Recorder, stage: u32) -> FormulaTerms {
        let transform = self.grid.transform;
        FormulaTerms::form(self.setup, Kernel::new("engine/solver/spectral/formula_points"), stage, |kernel, fields| {
            let points = recorder.scratch(Shape::new(transform.points, 1));
            recorder.dispatch(kernel.writes("result", &points), Domain::planes(transform.points, 1));
            transform.to_modes(recorder, &points, fields)
        })
    }

    /// Measures the power of a force from formulas, and gives its term.
    fn measured_formula_force(&self, recorder: &mut Recorder, stage: &mut Stage, modes: &Array) -> Kernel {
        let force = formula_force(modes);
        stage.observe(recorder, gate::MEASURE, |recorder, _| {
            let power = self.padded.with_modes(force.clone()).flag("SUMMED", true).reads("state", &self.state);
            reduce::total(recorder, power, self.padded.spectral_size(), 1.0, self.setup.control.receiver("power"));
        });
        force
    }

    /// Records what the forces need before the step is chosen, and gives their terms.
    pub(super) fn forces(&self, recorder: &mut Recorder, stage: &mut Stage, formulas: &FormulaTerms) -> Vec<Kernel> {
        let forcing = match self.setup.structure.stirring {
            Some(Stirring::Band(_) | Stirring::Linear { .. }) => Some(self.amplifying_force(recorder, stage)),
            Some(Stirring::Random(_)) => self.random_force(recorder, stage),
            Some(Stirring::Formula) => {
                formulas.force.as_ref().map(|modes| self.measured_formula_force(recorder, stage, modes))
            }
            None => None,
        };
        if self.setup.structure.is_buoyant {
            self.store_lift(recorder);
        }
        forcing.into_iter().chain(self.setup.parts.local_terms()).collect()
    }

    /// Once the first stage has chosen the step, draws any random force at its end.
    pub(super) fn draw_random_force(&self, recorder: &mut Recorder, stage: &Stage) {
        if stage.is_first() {
            self.setup.parts.forcing.draw(recorder, self.setup.control, true);
        }
    }

    /// Keeps the buoyancy of the scalars as they are now, since the update changes them before the velocity.
    fn store_lift(&self, recorder: &mut Recorder) {
        let kernel = self.setup.with_lift(Kernel::new("engine/solver/forces/lift"), &self.state);
        self.each_mode(recorder, kernel.flag("STORED", true).updates("increment", &self.increment));
    }

    /// Gathers the modes that are amplified into one small array, and sums their energy, from which the gain follows.
    /// A linear forcing without a band amplifies all modes, and gathers the plane kx = 0.
    fn amplifying_force(&self, recorder: &mut Recorder, stage: &Stage) -> Kernel {
        let forcing = &self.setup.parts.forcing;
        let control = self.setup.control;
        let is_linear = forcing.amplified_edge().is_none();
        let k_max = forcing.amplified_edge().unwrap_or(BEYOND_EVERY_MODE);
        let mut reach = self.setup.structure.mesh.reach(k_max);
        if is_linear {
            reach[0] = 1;
        }
        let with_edges = |kernel: Kernel| kernel.uints("BAND", reach).real("K_MAX", k_max);

        let all_modes = self.padded.spectral_size();
        let band_modes = band_size(reach);
        let band = recorder.small_scratch(Shape::new(band_modes, 3)).named(VELOCITY);
        let gather = with_edges(self.kernel("band").named("gather").flag("GATHER", true))
            .reads("state", &self.state)
            .writes("band", &band);
        recorder.dispatch(gather, Domain::planes([band_modes[0], all_modes[1], all_modes[2]], 1));
        let with_band = |kernel: Kernel| with_edges(kernel).flag("EVERYWHERE", is_linear).reads("band", &band);

        let squares = with_band(self.kernel("band").named("energy").flag("SUMMED", true));
        let holder = forcing.holder(control, stage.index, stage.totals());
        let receiver = holder.unwrap_or_else(|| forcing.amplifier(control));
        if is_linear {
            reduce::total(recorder, squares.reads("state", &self.state), all_modes, 1.0, receiver);
        } else {
            reduce::total(recorder, squares, band_modes, 1.0, receiver);
        }
        terms::amplifying(&with_band(Kernel::new("engine/solver/spectral/band")))
    }

    /// Measures the power of a random force, and gives its term.
    fn random_force(&self, recorder: &mut Recorder, stage: &mut Stage) -> Option<Kernel> {
        let force = self.setup.parts.forcing.with_random_modes(Kernel::new("engine/solver/spectral/random"))?;
        stage.observe(recorder, gate::MEASURE, |recorder, _| self.measure_power(recorder, &force));
        Some(Kernel::new("engine/solver/forces/random").include(&force))
    }

    /// Sums f·u over the columns of modes that the force reaches.
    fn measure_power(&self, recorder: &mut Recorder, force: &Kernel) {
        let kernel = self
            .padded
            .with_modes(force.clone())
            .flag("SUMMED", true)
            .words(&[BEFORE_THE_STEP])
            .reads("state", &self.state);
        let [_, rows, planes] = self.padded.spectral_size();
        let columns = self.setup.parts.forcing.memory.as_ref().map_or(1, |modes| modes.shape.width);
        reduce::total(recorder, kernel, [columns, rows, planes], 1.0, self.setup.control.receiver("power"));
    }
}
