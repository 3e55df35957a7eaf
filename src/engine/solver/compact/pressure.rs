//! The projection: Poisson solves by Hartley transforms, corrected until the compact divergence is small.

use super::lines::Operator::{DerivativeDown, DerivativeUp};
use super::lines::{LineJob, Store, derivative_solve, modified_phase};
use super::{CompactSolver, HIGHEST_PHASE};
use crate::engine::control::gate;
use crate::engine::solver::Stage;
use crate::gpu::fft::Phase;
use crate::gpu::fft::hartley::{LineWork, Packed, TRANSFORM};
use crate::gpu::{Array, Domain, Kernel, Recorder};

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
    /// Removes the divergence of the velocity: u ← u − ∇φ, where ∇²φ = ∇·u. `field` comes with ∂w/∂z, and is used up.
    pub(super) fn project(&self, recorder: &mut Recorder, field: &Array, stage: u32) {
        self.transform_divergence(recorder, &self.state, field);
        match &self.iteration {
            Some(iteration) => self.project_iteratively(recorder, iteration, field, stage),
            None => self.subtract_potential(recorder, field, Laplacian::Compact),
        }
    }

    pub(super) fn project_directly(&self, recorder: &mut Recorder) {
        let field = self.vertical_stretch(recorder, &self.state);
        self.transform_divergence(recorder, &self.state, &field);
        self.subtract_potential(recorder, &field, Laplacian::Compact);
    }

    /// φ such that `vector` − ∇φ has no compact divergence.
    pub(super) fn potential(&self, recorder: &mut Recorder, vector: &Array) -> Array {
        let field = self.vertical_stretch(recorder, vector);
        self.transform_divergence(recorder, vector, &field);
        self.invert(recorder, &field, Laplacian::Compact);
        self.lines.packed.pass(recorder, &field, &field, 0);
        field
    }

    /// The last pressure as a flux, if the projection iterates from it. The first stage then also finds the mean square
    /// of the velocity gradient, against which the residual is judged.
    pub(super) fn pressure_guess(&self, recorder: &mut Recorder, stage: &Stage) -> Option<Kernel> {
        let iteration = self.iteration.as_ref()?;
        if stage.is_first() {
            let slopes = self.scratch(recorder, "x(x_u x_v x_w) y(y_u y_v y_w) z(z_u z_v z_w)");
            for axis in 0..3 {
                let jobs = [0, 1, 2].map(|component| LineJob::new(DerivativeUp, component, 3 * axis + component));
                self.lines.apply(recorder, axis as usize, &self.state, &slopes, &jobs, Store::Set);
            }
            let squares = Kernel::new("engine/solver/compact/gradient_square").reads("slopes", &slopes);
            self.mean(recorder, squares, self.setup.control.receiver("gradient_square"));
        }
        Some(Kernel::new("engine/solver/compact/terms/guess").reads("pressure", &iteration.pressure))
    }

    /// Of the queued iterations, the device runs the first, and those others that it needs.
    fn project_iteratively(&self, recorder: &mut Recorder, iteration: &PressureIteration, field: &Array, stage: u32) {
        self.iterate(recorder, iteration, field, stage, 1);
        for number in 2..=queued_iterations(iteration.tolerance) {
            recorder.optional(gate::ITERATING, |recorder| {
                self.lines.packed.pass(recorder, field, field, 0);
                self.iterate(recorder, iteration, field, stage, number);
            });
        }
    }

    /// One iteration, numbered from 1. `field` comes with the divergence of the velocity transformed along x, holds the
    /// potential in between, and leaves with the divergence that remains.
    fn iterate(&self, recorder: &mut Recorder, iteration: &PressureIteration, field: &Array, stage: u32, number: u32) {
        let control = self.setup.control;
        let laplacian = if number == MOST_ITERATIONS { Laplacian::Compact } else { Laplacian::SevenPoint };
        self.subtract_potential(recorder, field, laplacian);

        let correct_pressure = control
            .with_settings(Kernel::new("engine/solver/compact/correction"))
            .reads("potential", field)
            .updates("pressure", &iteration.pressure)
            .words(&[stage, number]);
        self.each_quad(recorder, correct_pressure);

        self.lines.apply(recorder, 2, &self.state, field, &stretch_job(2), Store::Set);
        self.lines.apply(recorder, 1, &self.state, field, &stretch_job(1), Store::Add);
        self.lines.add_and_report(recorder, 0, &self.state, field, &stretch_job(0), control);
        let stop_if_converged = control
            .with_clock(Kernel::new("engine/solver/compact/converged"))
            .updates("gates", &control.gates)
            .real("TOLERANCE", iteration.tolerance)
            .words(&[number, queued_iterations(iteration.tolerance)]);
        recorder.dispatch(stop_if_converged, Domain::items(1));
    }

    /// ∂w/∂z of a vector, with which its divergence begins.
    fn vertical_stretch(&self, recorder: &mut Recorder, vector: &Array) -> Array {
        let field = recorder.scratch(self.lines.packed.shape(1));
        self.lines.apply(recorder, 2, vector, &field, &stretch_job(2), Store::Set);
        field
    }

    /// Turns ∂w/∂z of a vector into its divergence, transformed along x.
    fn transform_divergence(&self, recorder: &mut Recorder, vector: &Array, field: &Array) {
        self.lines.apply(recorder, 1, vector, field, &stretch_job(1), Store::Add);
        let kernel = self.lines.kernel("divergence", 0).reads("vector", vector).updates("divergence", field);
        let phases = [&[derivative_solve(), Phase::Map("add_rest")], &TRANSFORM[..]].concat();
        self.lines.packed.lines(recorder, kernel, 0, 1, LineWork::of(&phases));
    }

    /// Solves Poisson's equation in place, for a field that is transformed along x.
    fn invert(&self, recorder: &mut Recorder, field: &Array, laplacian: Laplacian) {
        let relaxed = |kernel: Kernel| kernel.real("RELAXATION", laplacian.relaxation());
        self.lines.weigh_modes(recorder, field, laplacian.squared_phase(), relaxed);
    }

    /// Turns a divergence that is transformed along x into its potential, whose gradient it takes from the velocity.
    fn subtract_potential(&self, recorder: &mut Recorder, field: &Array, laplacian: Laplacian) {
        self.invert(recorder, field, laplacian);
        let kernel = self.lines.kernel("potential", 0).updates("potential", field).updates("state", &self.state);
        let phases = [&TRANSFORM[..], &[Phase::Map("keep"), derivative_solve(), Phase::Map("correct")]].concat();
        self.lines.packed.lines(recorder, kernel, 0, 1, LineWork::of(&phases));
        for axis in [1, 2] {
            let job = LineJob::new(DerivativeUp, 0, axis as u32);
            self.lines.apply(recorder, axis, field, &self.state, &[job], Store::Subtract);
        }
    }
}

/// The job that gives a component's part of the divergence.
fn stretch_job(component: u32) -> [LineJob; 1] {
    [LineJob::new(DerivativeDown, component, 0)]
}
