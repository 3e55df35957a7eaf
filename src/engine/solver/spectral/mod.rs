//! The Fourier-Galerkin box of Voelkl et al. (2000), section III A.
//!
//! Time advances by Williamson's low-storage RK3 with an integrating factor for viscosity.

mod closure;
mod fluxes;
mod forcing;
mod grid;
mod measure;
mod shifts;
mod transfer;

use super::stage::SILENT_STAGE;
use super::{FIRST_SCALAR, FlowAtPoints, FormulaTerms, Method, Setup, Stage, VELOCITY, observe, place_of, terms};
use crate::engine::closure::{ClosureInputs, FLOW, Resolved};
use crate::gpu::fft::real::RealTransform;
use crate::gpu::fft::sizes;
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape};
use fluxes::{FluxPurpose, GATHERED_QUADS, SpectralFluxes, Subgrid};
pub use grid::PeriodicGrid;
use shifts::{Shifts, with_shift};

pub(super) struct SpectralSolver<'a> {
    setup: Setup<'a>,
    grid: PeriodicGrid<'a>,
    /// The transform to 3/2 as many points along each axis, where products have no aliases.
    padded: RealTransform,
    shifts: Option<Shifts>,
    /// The modes of the velocity and of the scalars.
    state: Array,
    /// Williamson's q. If a scalar is buoyant, one more field holds its lift.
    increment: Array,
    /// The modes of formulas that do not change in time.
    kept_formulas: Option<FormulaTerms>,
}

impl Method for SpectralSolver<'_> {
    /// For each mode of the velocity,
    ///
    /// ```text
    /// (∂/∂t + ν k²) u = r = P(−i k·T + f),    T = u u + τ,    P = I − k k/k²
    /// ```
    ///
    /// where τ is the subgrid stress, f the forces, and the projection P stands for the pressure. A stage sets
    /// q ← A q + r and u ← u + B dt q, and lets both decay by exp(−ν k² t) until the next. A scalar goes alike, with
    /// the flux u θ and its own subgrid flux.
    fn stage(&self, recorder: &mut Recorder, stage: &mut Stage) {
        let shift = self.shifts.as_ref().map(|shifts| shifts.of_stage(recorder, self.setup, stage.index));
        let shift = shift.as_ref();
        self.observe_transfers(recorder, stage);

        // The right-hand side: τ, then T, then f.
        let subgrid = self.subgrid_of_stage(recorder, stage, shift);
        let fluxes = self.fluxes(recorder, subgrid, FluxPurpose::Stage { index: stage.index, shift });
        self.keep_stress_modes(stage, &fluxes);
        let formulas = self.formula_terms(recorder, stage.index);
        let forces = self.forces(recorder, stage, &formulas);

        stage.choose_step(recorder, self.setup.parts.forcing.limits());
        self.draw_random_force(recorder, stage);
        self.project_and_advance(recorder, stage.index, shift, fluxes, &forces, formulas.sources.as_ref());
    }

    fn state(&self) -> Vec<Array> {
        vec![self.state.clone()]
    }

    fn closure_grid(&self) -> &dyn Resolved {
        &self.grid
    }

    fn closure_inputs(&self, recorder: &mut Recorder) -> ClosureInputs {
        let planes = self.planes_for_stress(recorder);
        self.evaluator(self.setup.model.flow_fields()).closure_inputs(recorder, planes)
    }

    fn at_points(&self, recorder: &mut Recorder) -> FlowAtPoints {
        let planes = self.planes(recorder, None);
        self.evaluator(self.setup.model.flow_fields()).at_points(recorder, planes)
    }

    fn refresh(&self, recorder: &mut Recorder) {
        if let Some(kept) = &self.kept_formulas {
            self.fresh_formula_terms(recorder, SILENT_STAGE).copy_into(recorder, kept);
        }
    }

    fn load(&self, recorder: &mut Recorder, velocity: &Array) {
        let modes = self.grid.transform.to_modes(recorder, velocity, 3).named(VELOCITY);
        self.load_modes(recorder, self.grid.transform, &modes);
    }

    fn load_modes(&self, recorder: &mut Recorder, _: RealTransform, modes: &Array) {
        self.each_mode(recorder, self.kernel("load").reads("source", modes).updates("state", &self.state));
    }

    fn unload(&self, recorder: &mut Recorder) -> Array {
        self.grid.transform.to_points(recorder, &self.state, 3)
    }

    fn load_scalars(&self, recorder: &mut Recorder, scalars: &Array) {
        let modes = self.grid.transform.to_modes(recorder, scalars, self.setup.scalar_count());
        let kernel = self.kernel("move_scalars").flag("LOAD", true).reads("modes", &modes);
        self.move_scalars(recorder, kernel.updates("state", &self.state));
    }

    fn unload_scalars(&self, recorder: &mut Recorder) -> Array {
        let count = self.setup.scalar_count();
        let modes = recorder.scratch(Shape::new(self.padded.spectral_size(), count));
        let kernel = self.kernel("move_scalars").reads("state", &self.state).writes("modes", &modes);
        self.move_scalars(recorder, kernel);
        self.grid.transform.into_points(recorder, modes, count)
    }

    fn view(&self, recorder: &mut Recorder) -> Array {
        let planes = self.planes_for_stress(recorder);
        let evaluated = self.evaluator(FLOW.into()).with_stress_alone(recorder, planes);
        let diagnostics = evaluated.diagnostics();
        let flow = evaluated.flow.clone();
        let stress = evaluated.store_stress(recorder);
        let subgrid = if evaluated.closure.is_some() { Subgrid::Evaluated(Box::new(evaluated)) } else { Subgrid::None };
        let pressure = self.pressure(recorder, subgrid);
        let kernel = Kernel::new("engine/solver/spectral/view").reads("pressure", &pressure);
        let memory = self.setup.parts.closure.memory.as_ref();
        let sources = observe::ViewSources { flow: &flow, stress: stress.as_ref(), diagnostics, memory };
        observe::view(recorder, &self.setup.structure.view, &self.grid.geometry, kernel, sources)
    }
}

impl<'a> SpectralSolver<'a> {
    pub fn new(recorder: &mut Recorder, setup: Setup<'a>) -> Self {
        let structure = setup.structure;
        let grid = PeriodicGrid::new(structure, setup.control, 1);
        let shifts = structure.solver.shifts_phases().then(|| Shifts::new(recorder, grid.transform));
        let padded = RealTransform { points: structure.mesh.counts.map(sizes::padded), ..grid.transform };
        let mut fields = setup.unknowns(VELOCITY);
        let state = recorder.lasting_fields(padded.spectral_size(), fields.clone());
        if structure.is_buoyant {
            fields = fields.and(["lift".to_owned()]);
        }
        let increment = recorder.lasting_fields(padded.spectral_size(), fields);
        let kept_formulas = FormulaTerms::kept(recorder, setup, padded.spectral_size());
        Self { setup, grid, padded, shifts, state, increment, kept_formulas }
    }

    /// A kernel of `shaders/engine/solver/spectral` that knows the wavenumbers.
    fn kernel(&self, file: &str) -> Kernel {
        self.padded.with_modes(Kernel::new(&format!("engine/solver/spectral/{file}")))
    }

    fn each_mode(&self, recorder: &mut Recorder, kernel: Kernel) {
        recorder.dispatch(kernel, Domain::planes(self.padded.spectral_size(), 1));
    }

    /// Runs a kernel that stores the modes of up to four fields, and takes those to the lanes of a quad at each point.
    fn modes_at_points(&self, recorder: &mut Recorder, kernel: Kernel, fields: u32) -> Array {
        let modes = recorder.scratch(Shape::new(self.padded.spectral_size(), fields));
        self.each_mode(recorder, kernel.writes("result", &modes));
        self.grid.transform.into_points(recorder, modes, fields)
    }

    /// Adds the divergence of the fluxes and the forces to the state, projected and damped by diffusion.
    fn project_and_advance(
        &self,
        recorder: &mut Recorder,
        stage: u32,
        shift: Option<&Kernel>,
        fluxes: SpectralFluxes,
        forces: &[Kernel],
        sources: Option<&Array>,
    ) {
        let flux_terms = [Some(fluxes.advection), fluxes.stress];
        let mut kernel = self.setup.control.with_settings(self.kernel("update"));
        kernel = with_shift(kernel, shift);
        kernel = terms::with_fluxes(kernel, &flux_terms);
        kernel = terms::with_forces(kernel, forces).flag("BUOYANT", self.setup.structure.is_buoyant);
        kernel = self.setup.with_scalars(kernel, &self.state);
        kernel = terms::with_transports(kernel, &flux_terms);
        if let Some(sources) = sources {
            kernel = kernel.flag("SOURCES", true).reads("sources", sources);
        }
        if let Some(planes) = &fluxes.planes {
            kernel = kernel.reads("source", planes);
        }
        kernel = kernel.updates("state", &self.state).updates("increment", &self.increment).words(&[stage]);

        match &fluxes.planes {
            Some(planes) => {
                let kernel = kernel.import("engine/solver/spectral/gather");
                let transform = self.product_transform(shift);
                transform.gather(recorder, kernel, (planes, 2), self.gathered_groups(), GATHERED_QUADS);
            }
            None => self.each_mode(recorder, kernel),
        }
    }

    /// The pressure at points, from the divergence of the fluxes, of the local forces and of one from formulas.
    fn pressure(&self, recorder: &mut Recorder, subgrid: Subgrid) -> Array {
        let fluxes = self.fluxes(recorder, subgrid, FluxPurpose::Pressure);
        let flux_terms = [Some(fluxes.advection), fluxes.stress];
        let mut kernel = terms::with_fluxes(self.kernel("pressure"), &flux_terms);
        let mut forces = self.setup.parts.local_terms();
        forces.extend(self.formula_terms(recorder, SILENT_STAGE).force.as_ref().map(forcing::formula_force));
        kernel = terms::with_forces(kernel, &forces).reads("state", &self.state);
        kernel = self.setup.with_lift(kernel, &self.state);
        self.modes_at_points(recorder, kernel, 1)
    }

    /// Runs `engine/solver/spectral/move_scalars.wgsl`, with its arrays bound.
    fn move_scalars(&self, recorder: &mut Recorder, kernel: Kernel) {
        let kernel = kernel.uint("FIRST_SCALAR", place_of(&self.state, FIRST_SCALAR));
        recorder.dispatch(kernel, Domain::planes(self.padded.spectral_size(), self.setup.scalar_count()));
    }
}
