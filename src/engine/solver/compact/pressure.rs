//! The projection: Poisson solves by Hartley transforms, corrected until the compact divergence is small.

use super::lines::Operator::{DerivativeDown, DerivativeUp};
use super::lines::{Store, modified_phase};
use super::{Compact, HIGHEST_PHASE};
use crate::engine::control::gate;
use crate::gpu::{Array, Domain, Kernel, Recorder};

/// The compact Laplacian is between 1 and this many times the seven-point one.
const OPERATOR_RATIO: f64 = HIGHEST_PHASE * HIGHEST_PHASE / 4.0;
/// Each queued iteration costs a GPU a dozen barriers, even where none is needed. So the last of these few inverts the
/// compact operator itself, and leaves only round-off.
const MOST_ITERATIONS: u32 = 4;

/// Enough iterations to reach `tolerance` from a cold start.
pub fn queued_iterations(tolerance: f64) -> u32 {
    let contraction = (OPERATOR_RATIO - 1.0) / (OPERATOR_RATIO + 1.0);
    (tolerance / 10.0).log(contraction).ceil().clamp(2.0, MOST_ITERATIONS.into()) as u32
}

/// What the iterative solve carries from stage to stage.
pub struct Iteration {
    pub tolerance: f64,
    /// The pressure that the fluxes held, and the correction that the solve then found.
    pub pressure: Array,
}

impl Compact<'_> {
    /// Solves in place with the exact Laplacian, or with the seven-point one, relaxed to the middle of their ratio.
    fn solve_poisson(&self, recorder: &mut Recorder, field: &Array, exact: bool) {
        let (square, relaxation): (fn(f64) -> f64, f64) = match exact {
            true => (|phase| modified_phase(phase).powi(2), 1.0),
            false => (|phase| (2.0 * libm::sin(phase / 2.0)).powi(2), 2.0 / (1.0 + OPERATOR_RATIO)),
        };
        self.lines.weigh_modes(recorder, [field, field], square, |kernel| kernel.real("RELAXATION", relaxation));
    }

    fn divergence(&self, recorder: &mut Recorder, vector: &Array, result: &Array, watched: bool) {
        let watch = |kernel| self.setup.control.with_settings(kernel);
        for axis in 0..3 {
            let store = if axis == 0 { Store::Set } else { Store::Add };
            let watch = (watched && axis == 2).then_some(&watch as &dyn Fn(Kernel) -> Kernel);
            self.lines.apply_with(recorder, axis, [vector, result], &[(DerivativeDown, axis as u32, 0)], store, watch);
        }
    }

    /// φ such that `vector` − ∇φ has no compact divergence.
    pub(super) fn potential(&self, recorder: &mut Recorder, vector: &Array) -> Array {
        let potential = recorder.scratch(self.lines.packed.shape(1));
        self.divergence(recorder, vector, &potential, false);
        self.solve_poisson(recorder, &potential, true);
        potential
    }

    fn subtract_gradient(&self, recorder: &mut Recorder, potential: &Array) {
        for axis in 0..3 {
            self.lines.apply(
                recorder,
                axis,
                [potential, &self.state],
                &[(DerivativeUp, 0, axis as u32)],
                Store::Subtract,
            );
        }
    }

    pub(super) fn project_directly(&self, recorder: &mut Recorder) {
        let potential = self.potential(recorder, &self.state);
        self.subtract_gradient(recorder, &potential);
    }

    /// The last pressure as a flux, if the projection iterates from it.
    pub(super) fn pressure_guess(
        &self,
        recorder: &mut Recorder,
        gradients: &[Array; 3],
        is_first: bool,
    ) -> Option<Kernel> {
        let iteration = self.iteration.as_ref()?;
        if is_first {
            self.mean_square_gradient(recorder, gradients);
        }
        Some(Kernel::new("engine/solver/compact/terms/guess").reads("pressure", &iteration.pressure))
    }

    pub(super) fn project(&self, recorder: &mut Recorder, stage: u32) {
        match &self.iteration {
            Some(iteration) => self.project_iteratively(recorder, iteration, stage),
            None => self.project_directly(recorder),
        }
    }

    /// The mean square of the velocity gradient, against which the residual is judged.
    fn mean_square_gradient(&self, recorder: &mut Recorder, gradients: &[Array; 3]) {
        let kernel = super::with_gradients(
            Kernel::new("engine/solver/compact/gradient_square"),
            gradients,
            crate::gpu::Access::Read,
        );
        self.mean(recorder, kernel, self.setup.control.receiver("gradient_square"));
    }

    /// Of the queued iterations, the device runs those that it needs.
    fn project_iteratively(&self, recorder: &mut Recorder, iteration: &Iteration, stage: u32) {
        let control = self.setup.control;
        let count = queued_iterations(iteration.tolerance);
        let work = recorder.scratch(self.lines.packed.shape(1));
        self.divergence(recorder, &self.state, &work, false);
        let correct = |recorder: &mut Recorder, done: u32| {
            self.solve_poisson(recorder, &work, done == MOST_ITERATIONS);
            self.subtract_gradient(recorder, &work);
            let kernel =
                control.with_settings(Kernel::new("engine/solver/compact/correction")).reads("potential", &work);
            let kernel = kernel.updates("pressure", &iteration.pressure);
            self.each_quad(recorder, kernel.words(&[stage]));
            self.divergence(recorder, &self.state, &work, true);
            let kernel =
                (control.with_clock(Kernel::new("engine/solver/compact/converged")).updates("gates", &control.gates))
                    .real("TOLERANCE", iteration.tolerance);
            recorder.dispatch(kernel.words(&[done, count]), Domain::items(1));
        };
        correct(recorder, 1);
        for done in 2..=count {
            recorder.optional(gate::ITERATING, |recorder| correct(recorder, done));
        }
    }
}
