//! The projection: Poisson solves by Hartley transforms, corrected until the compact divergence is small.

use super::lines::Operator::{DerivativeDown, DerivativeUp};
use super::lines::{LineJob, Store, modified_phase};
use super::{CompactSolver, HIGHEST_PHASE, with_gradients};
use crate::engine::control::gate;
use crate::engine::solver::Stage;
use crate::gpu::fft::hartley::Packed;
use crate::gpu::{Access, Array, Domain, Kernel, Recorder};

/// The compact Laplacian is between 1 and this many times the seven-point one.
const OPERATOR_RATIO: f64 = HIGHEST_PHASE * HIGHEST_PHASE / 4.0;
/// Each queued iteration costs a GPU a dozen barriers, even where none is needed. So the last of these few inverts the
/// compact operator itself, and leaves only round-off.
const MOST_ITERATIONS: u32 = 4;
const FEWEST_ITERATIONS: u32 = 2;

/// Enough iterations to reach a tenth of `tolerance` from a cold start.
pub fn queued_iterations(tolerance: f64) -> u32 {
    let contraction = (OPERATOR_RATIO - 1.0) / (OPERATOR_RATIO + 1.0);
    let needed = (tolerance / 10.0).log(contraction).ceil();
    needed.clamp(FEWEST_ITERATIONS.into(), MOST_ITERATIONS.into()) as u32
}

/// The operator that a Poisson solve inverts.
#[derive(Clone, Copy)]
enum Laplacian {
    Compact,
    SevenPoint,
}

impl Laplacian {
    /// Its squared modified wavenumber along one axis times h², as a function of k h.
    fn squared_phase(self) -> fn(f64) -> f64 {
        match self {
            Self::Compact => |phase| modified_phase(phase).powi(2),
            Self::SevenPoint => |phase| (2.0 * libm::sin(phase / 2.0)).powi(2),
        }
    }

    /// The seven-point solution is relaxed to the middle of the two operators' ratio.
    fn relaxation(self) -> f64 {
        match self {
            Self::Compact => 1.0,
            Self::SevenPoint => 2.0 / (1.0 + OPERATOR_RATIO),
        }
    }
}

/// What the iterative solve carries from stage to stage.
pub struct PressureIteration {
    tolerance: f64,
    /// The pressure that the fluxes held, and the correction that the solve then found.
    pub pressure: Array,
}

impl PressureIteration {
    pub fn new(recorder: &mut Recorder, packed: Packed, tolerance: f64) -> Self {
        Self { tolerance, pressure: recorder.lasting_fields(packed.size(), "pressure(guess correction)") }
    }
}

impl CompactSolver<'_> {
    /// Removes the divergence of the velocity: u ← u − ∇φ, where ∇²φ = ∇·u.
    pub(super) fn project(&self, recorder: &mut Recorder, stage: u32) {
        match &self.iteration {
            Some(iteration) => self.project_iteratively(recorder, iteration, stage),
            None => self.project_directly(recorder),
        }
    }

    pub(super) fn project_directly(&self, recorder: &mut Recorder) {
        let potential = self.potential(recorder, &self.state);
        self.subtract_gradient(recorder, &potential);
    }

    /// φ such that `vector` − ∇φ has no compact divergence.
    pub(super) fn potential(&self, recorder: &mut Recorder, vector: &Array) -> Array {
        let potential = recorder.scratch(self.lines.packed.shape(1));
        self.divergence(recorder, vector, &potential, false);
        self.solve_poisson(recorder, &potential, Laplacian::Compact);
        potential
    }

    /// The last pressure as a flux, if the projection iterates from it. The first stage then also finds the mean square
    /// of the velocity gradient, against which the residual is judged.
    pub(super) fn pressure_guess(
        &self,
        recorder: &mut Recorder,
        gradients: &[Array; 3],
        stage: &Stage,
    ) -> Option<Kernel> {
        let iteration = self.iteration.as_ref()?;
        if stage.is_first() {
            let squares = with_gradients(Kernel::new("engine/solver/compact/gradient_square"), gradients, Access::Read);
            self.mean(recorder, squares, self.setup.control.receiver("gradient_square"));
        }
        Some(Kernel::new("engine/solver/compact/terms/guess").reads("pressure", &iteration.pressure))
    }

    /// Of the queued iterations, the device runs the first, and those others that it needs.
    fn project_iteratively(&self, recorder: &mut Recorder, iteration: &PressureIteration, stage: u32) {
        let residual = recorder.scratch(self.lines.packed.shape(1));
        self.divergence(recorder, &self.state, &residual, false);
        self.iterate(recorder, iteration, &residual, stage, 1);
        for number in 2..=queued_iterations(iteration.tolerance) {
            recorder.optional(gate::ITERATING, |recorder| self.iterate(recorder, iteration, &residual, stage, number));
        }
    }

    /// One iteration, numbered from 1. `work` comes with the divergence of the velocity, holds the potential in
    /// between, and leaves with the divergence that remains.
    fn iterate(&self, recorder: &mut Recorder, iteration: &PressureIteration, work: &Array, stage: u32, number: u32) {
        let control = self.setup.control;
        let laplacian = if number == MOST_ITERATIONS { Laplacian::Compact } else { Laplacian::SevenPoint };
        self.solve_poisson(recorder, work, laplacian);
        self.subtract_gradient(recorder, work);

        let correct_pressure = control
            .with_settings(Kernel::new("engine/solver/compact/correction"))
            .reads("potential", work)
            .updates("pressure", &iteration.pressure)
            .words(&[stage]);
        self.each_quad(recorder, correct_pressure);

        self.divergence(recorder, &self.state, work, true);
        let stop_if_converged = control
            .with_clock(Kernel::new("engine/solver/compact/converged"))
            .updates("gates", &control.gates)
            .real("TOLERANCE", iteration.tolerance)
            .words(&[number, queued_iterations(iteration.tolerance)]);
        recorder.dispatch(stop_if_converged, Domain::items(1));
    }

    /// Solves in place.
    fn solve_poisson(&self, recorder: &mut Recorder, field: &Array, laplacian: Laplacian) {
        let relaxed = |kernel: Kernel| kernel.real("RELAXATION", laplacian.relaxation());
        self.lines.weigh_modes(recorder, field, field, laplacian.squared_phase(), relaxed);
    }

    /// With `is_residual`, its largest value is reported to the clock.
    fn divergence(&self, recorder: &mut Recorder, vector: &Array, result: &Array, is_residual: bool) {
        let derivative_of = |component| [LineJob::new(DerivativeDown, component, 0)];
        self.lines.apply(recorder, 0, vector, result, &derivative_of(0), Store::Set);
        self.lines.apply(recorder, 1, vector, result, &derivative_of(1), Store::Add);
        if is_residual {
            self.lines.add_and_report(recorder, 2, vector, result, &derivative_of(2), self.setup.control);
        } else {
            self.lines.apply(recorder, 2, vector, result, &derivative_of(2), Store::Add);
        }
    }

    fn subtract_gradient(&self, recorder: &mut Recorder, potential: &Array) {
        for axis in 0..3 {
            let job = LineJob::new(DerivativeUp, 0, axis as u32);
            self.lines.apply(recorder, axis, potential, &self.state, &[job], Store::Subtract);
        }
    }
}
