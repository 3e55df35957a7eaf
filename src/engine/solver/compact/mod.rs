//! The compact fourth-order staggered solver of Voelkl et al. (2000), section III A.
//!
//! Component c of the velocity lies half a cell along axis c from the cell's centre, where the pressure and the
//! subgrid stress lie. The flux of c along a lies at the centre if a = c, and otherwise on the edge half a cell along
//! both. Fields are packed: a quad holds four neighbours along x.

mod closure;
mod fluxes;
mod forcing;
mod lines;
mod means;
mod measure;
mod pressure;
mod scalars;
#[cfg(test)]
mod tests;
mod work;

use super::stage::{KEPT_STRESS_WEIGHTS, SILENT_STAGE, StressUse};
use super::{FlowAtPoints, FormulaTerms, Method, Setup, Stage, VELOCITY, observe};
use crate::engine::closure::{ClosureInputs, FLOW, Geometry, Moment, Prepared, Resolved};
use crate::engine::control::Limits;
use crate::engine::structure::{Advection, Solver};
use crate::gpu::fft::hartley::Packed;
use crate::gpu::{Array, Domain, Fields, Kernel, Recorder, Shape, Style, reduce};
use fluxes::FluxTerms;
use lines::Lines;
pub use lines::modified_phase;
use pressure::PressureIteration;
pub use pressure::queued_iterations;
use work::WorkArray;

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
    /// The values of formulas that do not change in time.
    kept_formulas: Option<FormulaTerms>,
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
        // All that the fluxes need, the measurements, and the forces.
        let (work, stress_weight) = self.prepare_fluxes(recorder, stage);
        let pressure_guess = self.pressure_guess(recorder, stage);
        let terms = FluxTerms { work, stress_weight, is_viscous: true, pressure_guess, stage: stage.index };
        let local_forces = self.local_forces(recorder, &terms.work);
        let formulas = self.formula_terms(recorder, stage.index);
        let forcing = self.forcing(recorder, stage, formulas.force.as_ref());

        stage.choose_step(recorder, self.limits());
        self.draw_random_force(recorder, stage);

        // The velocity carries the scalars, so they go first. The pass along z completes the increment and applies it.
        self.advance_scalars(recorder, &terms, formulas.sources.as_ref(), stage.is_first());
        self.transport(recorder, &terms, &self.increment, 0, stage.is_first());
        self.transport(recorder, &terms, &self.increment, 1, false);
        self.add_local_forces(recorder, local_forces, &self.increment);
        self.add_forcing(recorder, forcing);
        let vertical_stretch = self.transport_along_z_and_advance(recorder, terms);
        self.project(recorder, &vertical_stretch, stage.index);
    }

    fn state(&self) -> Vec<Array> {
        let mut arrays = vec![self.state.clone()];
        if let Some(iteration) = &self.iteration {
            arrays.push(iteration.pressure.clone());
        }
        arrays
    }

    fn closure_grid(&self) -> &dyn Resolved {
        self
    }

    fn closure_inputs(&self, recorder: &mut Recorder) -> ClosureInputs {
        let model = self.setup.model;
        let work = self.work_array(recorder, true);
        self.stored_inputs(recorder, &work, model.flow_fields(), model.script_reads_scalars())
    }

    fn at_points(&self, recorder: &mut Recorder) -> FlowAtPoints {
        let has_vorticity = self.setup.model.flow_fields().find("vorticity").is_some();
        let work = self.work_array(recorder, has_vorticity);
        self.centred_flow(recorder, &work, self.setup.has_scalars(), Moment::BetweenSteps)
    }

    fn refresh(&self, recorder: &mut Recorder) {
        if let Some(kept) = &self.kept_formulas {
            self.fresh_formula_terms(recorder, SILENT_STAGE).copy_into(recorder, kept);
        }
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
        let work = self.work_array(recorder, true);
        let inputs = self.stored_inputs(recorder, &work, FLOW.into(), self.setup.model.script_reads_scalars());
        let closure = self.setup.model.prepare(recorder, self, &inputs);
        let diagnostics = closure.as_ref().and_then(|closure| closure.diagnostics.clone());
        let centred_stress = closure.as_ref().map(|closure| closure.store(recorder));
        let pressure = self.pressure(recorder, work, closure);
        let kernel = self.kernel("view").reads("pressure", &pressure);
        let memory = self.setup.parts.closure.memory.as_ref();
        let sources = observe::ViewSources { flow: &inputs.flow, stress: centred_stress.as_ref(), diagnostics, memory };
        observe::view(recorder, &self.setup.structure.view, &self.geometry, kernel, sources)
    }
}

impl Resolved for CompactSolver<'_> {
    fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    fn with_settings(&self, kernel: Kernel) -> Kernel {
        self.setup.control.with_settings(kernel)
    }

    fn with_clock(&self, kernel: Kernel) -> Kernel {
        self.setup.control.with_clock(kernel)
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
            kept_formulas: FormulaTerms::kept(recorder, setup, packed.size()),
        }
    }

    /// A kernel of `shaders/engine/solver/compact`.
    fn kernel(&self, file: &str) -> Kernel {
        Kernel::new(&format!("engine/solver/compact/{file}")).uint("ROW_POINTS", self.lines.packed.points[0])
    }

    fn each_quad(&self, recorder: &mut Recorder, kernel: Kernel) {
        recorder.dispatch(kernel, Domain::planes(self.lines.packed.size(), 1));
    }

    /// Runs a kernel that fills `points` through `engine/solver/compact/scatter.wgsl`.
    fn scatter(&self, recorder: &mut Recorder, kernel: Kernel, points: &Array) {
        let kernel = kernel.writes("points", points);
        match recorder.target().style {
            Style::Gpu => recorder.dispatch(kernel.flag("BY_POINTS", true), Domain::planes(self.geometry.points, 1)),
            Style::Cpu => self.each_quad(recorder, kernel),
        }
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

    /// Forms the means and any stress that the fluxes need, and in the first stage measures the flow on the way. Also
    /// returns the weight of the stress, unless this stage has none.
    fn prepare_fluxes(&self, recorder: &mut Recorder, stage: &mut Stage) -> (WorkArray, Option<f64>) {
        let model = self.setup.model;
        let kept_weight = KEPT_STRESS_WEIGHTS[stage.index as usize];
        match stage.stress_use(model) {
            StressUse::Fresh if model.is_idle() => (self.prepare_without_closure(recorder, stage), None),
            StressUse::Fresh => (self.prepare_with_closure(recorder, stage), Some(1.0)),
            StressUse::Keeping => {
                let work = self.prepare_with_closure(recorder, stage);
                *stage.kept_stress = Some(work.array.clone());
                (work, Some(kept_weight))
            }
            StressUse::Spent if recorder.target().style == Style::Gpu => {
                *stage.kept_stress = None;
                (self.prepare_without_closure(recorder, stage), None)
            }
            // A software adapter loads a spent stress sooner than it compiles three more kernels.
            StressUse::Kept | StressUse::Spent => {
                let work = self.as_work_array(stage.kept_stress.clone().expect("the first stage has kept its stress"));
                self.take_all_means(recorder, &work, false);
                (work, Some(kept_weight))
            }
        }
    }

    fn prepare_without_closure(&self, recorder: &mut Recorder, stage: &mut Stage) -> WorkArray {
        let work = self.work_array(recorder, false);
        self.take_all_means(recorder, &work, stage.is_first());
        let modes = self.observe_flow(recorder, stage, &work, None);
        self.observe_transfers(recorder, stage, &work, modes);
        work
    }

    fn prepare_with_closure(&self, recorder: &mut Recorder, stage: &mut Stage) -> WorkArray {
        let work = self.work_array(recorder, true);
        let centred = self.close(recorder, &work, stage.index);
        stage.note_closure(recorder, &self.geometry, centred.as_ref().and_then(|centred| centred.closure.as_ref()));
        let modes = self.observe_flow(recorder, stage, &work, centred);
        self.take_remaining_means(recorder, &work, true);
        self.observe_transfers(recorder, stage, &work, modes);
        work
    }

    /// The pressure between steps, when the increment holds nothing and so can take the rate of change. `work` has the
    /// flow at the centres.
    fn pressure(&self, recorder: &mut Recorder, work: WorkArray, closure: Option<Prepared>) -> Array {
        if let Some(closure) = &closure {
            self.store_stress(recorder, &work, &closure.part, 0, SILENT_STAGE);
        }
        self.take_remaining_means(recorder, &work, closure.is_some());
        let local_forces = self.local_forces(recorder, &work);
        let stress_weight = closure.map(|_| 1.0);
        let terms = FluxTerms { work, stress_weight, is_viscous: true, pressure_guess: None, stage: SILENT_STAGE };
        self.find_rate(recorder, &terms, &self.increment);
        self.add_local_forces(recorder, local_forces, &self.increment);
        let of_formulas = self.formula_terms(recorder, SILENT_STAGE).force;
        self.add_forcing(recorder, of_formulas.as_ref().map(forcing::stored_force));
        self.potential(recorder, &self.increment)
    }
}
