//! The compact fourth-order staggered solver of Voelkl et al. (2000), section III A.
//!
//! Component c of the velocity lies half a cell along axis c from the cell's centre, where the pressure and the
//! subgrid stress lie. The flux of c along a lies at the centre if a = c, and otherwise on the edge half a cell along
//! both. Fields are packed: a quad holds four neighbours along x.

mod closure;
mod fluxes;
mod forcing;
mod lines;
mod measure;
mod pressure;
mod scalars;
#[cfg(test)]
mod tests;

use super::stage::SILENT_STAGE;
use super::{Method, Setup, Stage, VELOCITY, observe, terms};
use crate::engine::closure::{FLOW, Geometry, Resolved};
use crate::engine::control::Limits;
use crate::engine::structure::{Advection, Solver};
use crate::gpu::fft::hartley::Packed;
use crate::gpu::{Access, Array, Domain, Fields, Kernel, Recorder, Shape, reduce};
use fluxes::FluxTerms;
use lines::Lines;
pub use lines::modified_phase;
use pressure::PressureIteration;
pub use pressure::queued_iterations;

/// The largest modified wavenumber, times the spacing.
pub const HIGHEST_PHASE: f64 = 2.4;

pub(super) struct CompactSolver<'a> {
    setup: Setup<'a>,
    geometry: Geometry,
    lines: Lines,
    is_skew_symmetric: bool,
    /// The velocity on the faces, and the scalars at the centres.
    state: Array,
    /// Williamson's q.
    increment: Array,
    /// None if the pressure is solved for directly.
    iteration: Option<PressureIteration>,
}

/// Binds the three arrays of `CompactSolver::gradients`.
fn with_gradients(kernel: Kernel, gradients: &[Array; 3], access: Access) -> Kernel {
    let [along_x, along_y, along_z] = gradients;
    kernel.bind("along_x", along_x, access).bind("along_y", along_y, access).bind("along_z", along_z, access)
}

impl Method for CompactSolver<'_> {
    /// For each component of the velocity on its faces,
    ///
    /// ```text
    /// ∂u/∂t = r − ∇p,    r = −∇·T + f,    T = u u + τ − ν∇u,    ∇·u = 0
    /// ```
    ///
    /// where τ is the subgrid stress and f the forces. The skew-symmetric form has ½ u u in T, and −½ u·∇u in r. A
    /// stage of Williamson's RK3 sets q ← A q + r and u ← u + B dt q, and then projects u, which stands for the
    /// pressure. Where the projection iterates, T also holds the last pressure, so that only its change is left.
    fn stage(&self, recorder: &mut Recorder, stage: &mut Stage) {
        self.observe_spectra(recorder, stage);

        // The right-hand side: ∇u, then τ, then T and f.
        let gradients = self.gradients(recorder);
        let closed = self.close(recorder, &gradients);
        self.observe_flow(recorder, stage, &gradients, closed.as_ref());
        let stress = closed.map(|closed| self.subgrid_stress(recorder, closed, stage.index));
        self.scalar_fluxes(recorder, &gradients, stress.as_ref());
        let pressure_guess = self.pressure_guess(recorder, &gradients, stage);
        let local_forces = self.local_forces(recorder, &gradients);
        let terms = FluxTerms { stress, is_viscous: true, pressure_guess };
        let fluxes = self.fluxes(recorder, gradients, terms, stage.index);
        let forcing = self.forcing(recorder, stage);

        stage.choose_step(recorder, self.limits());
        self.draw_random_force(recorder, stage);
        self.subtract_divergence(recorder, fluxes, &self.increment, stage.is_first());
        self.add_local_forces(recorder, local_forces);
        self.advance(recorder, stage.index, forcing);
        self.project(recorder, stage.index);
    }

    fn state(&self) -> Vec<Array> {
        let mut arrays = vec![self.state.clone()];
        if let Some(iteration) = &self.iteration {
            arrays.push(iteration.pressure.clone());
        }
        arrays
    }

    fn load(&self, recorder: &mut Recorder, velocity: &Array) {
        self.each_quad(recorder, self.kernel("pack").reads("source", velocity).updates("result", &self.state));
        self.project_directly(recorder);
        // The second pass removes what rounding left of a large first correction.
        self.project_directly(recorder);
    }

    fn unload(&self, recorder: &mut Recorder) -> Array {
        let points = recorder.scratch(Shape::new(self.geometry.points, 1));
        self.each_quad(recorder, self.kernel("unpack").reads("state", &self.state).writes("flow", &points));
        points
    }

    fn load_scalars(&self, recorder: &mut Recorder, scalars: &Array) {
        let kernel = self.scalar_kernel("pack").named("scalars").flag("SCALARS", true);
        self.each_quad(recorder, kernel.reads("source", scalars).updates("result", &self.state));
    }

    fn unload_scalars(&self, recorder: &mut Recorder) -> Array {
        let points = recorder.scratch(Shape::new(self.geometry.points, 1));
        let kernel = self.scalar_kernel("unpack").named("scalars").flag("SCALARS", true);
        self.each_quad(recorder, kernel.reads("state", &self.state).writes("flow", &points));
        points
    }

    fn view(&self, recorder: &mut Recorder) -> Array {
        let gradients = self.gradients(recorder);
        let flow = self.flow(recorder, &gradients, FLOW.into());
        let closure = self.setup.model.prepare(recorder, self, &flow);
        let centred_stress = closure.as_ref().map(|closure| closure.store(recorder));
        let stress = closure.map(|closure| self.staggered_stress(recorder, closure, None, SILENT_STAGE));
        let pressure = self.pressure(recorder, gradients, stress);
        let kernel = self.kernel("view").reads("pressure", &pressure);
        observe::view(recorder, &self.geometry, kernel, &flow, centred_stress.as_ref())
    }
}

impl Resolved for CompactSolver<'_> {
    fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    fn with_settings(&self, kernel: Kernel) -> Kernel {
        self.setup.control.with_settings(kernel)
    }

    fn derivative(&self, recorder: &mut Recorder, field: &Array, axis: usize) -> Array {
        self.lines.collocated_derivative(recorder, field, axis)
    }
}

impl<'a> CompactSolver<'a> {
    pub fn new(recorder: &mut Recorder, setup: Setup<'a>) -> Self {
        let structure = setup.structure;
        let packed = Packed { points: structure.mesh.counts };
        let tolerance = structure.solver.pressure_tolerance();
        let iteration = tolerance.map(|tolerance| PressureIteration::new(recorder, packed, tolerance));
        let state = recorder.lasting_fields(packed.size(), setup.unknowns(VELOCITY));
        let increment = recorder.lasting_fields(packed.size(), setup.unknowns(VELOCITY));
        Self {
            setup,
            geometry: Geometry::periodic(packed.points, structure.mesh.sides(), 1, HIGHEST_PHASE),
            lines: Lines { packed, spacing: structure.mesh.spacing() },
            is_skew_symmetric: matches!(structure.solver, Solver::Compact { advection: Advection::SkewSymmetric, .. }),
            state,
            increment,
            iteration,
        }
    }

    /// A kernel of `shaders/engine/solver/compact`.
    fn kernel(&self, file: &str) -> Kernel {
        Kernel::new(&format!("engine/solver/compact/{file}")).uint("ROW_POINTS", self.lines.packed.points[0])
    }

    fn each_quad(&self, recorder: &mut Recorder, kernel: Kernel) {
        recorder.dispatch(kernel, Domain::planes(self.lines.packed.size(), 1));
    }

    /// A packed scratch array.
    fn scratch(&self, recorder: &mut Recorder, fields: impl Into<Fields>) -> Array {
        recorder.scratch_fields(self.lines.packed.size(), fields)
    }

    /// Hands the volume mean of a kernel's `sample` to a receiver.
    fn mean(&self, recorder: &mut Recorder, kernel: Kernel, receiver: Kernel) {
        let weight = 1.0 / self.setup.structure.mesh.points() as f64;
        reduce::total(recorder, kernel, self.lines.packed.size(), weight, receiver);
    }

    /// The Hartley transform of all fields of an array, into another or the same. Up to a factor it is its own inverse.
    fn hartley_transform(&self, recorder: &mut Recorder, source: &Array, result: &Array) {
        let packed = self.lines.packed;
        packed.pass(recorder, source, result, 0);
        packed.pass(recorder, result, result, 1);
        packed.pass(recorder, result, result, 2);
    }

    /// Viscosity is explicit here, so it too limits the step.
    fn limits(&self) -> Limits {
        let viscous_stiffness = self.geometry.stiffness(self.lines.spacing);
        Limits { viscous_stiffness, ..self.setup.parts.forcing.limits() }
    }

    /// Adds the increment and the forcing to the state.
    fn advance(&self, recorder: &mut Recorder, stage: u32, forcing: Option<Kernel>) {
        let mut kernel = self.with_settings(self.kernel("update"));
        kernel = terms::with_forces(kernel, forcing.as_slice()).words(&[stage]);
        kernel = self.setup.with_scalars(kernel, &self.state);
        kernel = kernel.updates("state", &self.state).updates("increment", &self.increment);
        if let Some(iteration) = &self.iteration {
            kernel = kernel.flag("GUESS", true).updates("pressure", &iteration.pressure);
        }
        self.each_quad(recorder, kernel);
    }

    /// The pressure between steps, when the increment holds nothing and so can take the rate of change.
    fn pressure(&self, recorder: &mut Recorder, gradients: [Array; 3], stress: Option<Array>) -> Array {
        let local_forces = self.local_forces(recorder, &gradients);
        let terms = FluxTerms { stress, is_viscous: true, pressure_guess: None };
        let fluxes = self.fluxes(recorder, gradients, terms, SILENT_STAGE);
        self.subtract_divergence(recorder, fluxes, &self.increment, true);
        self.add_local_forces(recorder, local_forces);
        self.potential(recorder, &self.increment)
    }
}
