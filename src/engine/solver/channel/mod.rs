//! The Fourier-Legendre channel of Voelkl et al. (2000), section III B, with z from −1 to 1.
//!
//! It is a Galerkin method in the wall-normal velocity and vorticity, so the velocity is solenoidal and vanishes at
//! the walls by construction, and only the statistics need the pressure. A wall model changes the bases to cosines, so
//! that the fluid slips, and adds the walls' stress as a force.

mod bases;
mod forces;
mod galerkin;
mod grid;
mod measure;
mod polynomials;
mod product;
mod scalars;
mod stabiliser;

use super::fourier::{Evaluated, Fusion};
use super::stage::SILENT_STAGE;
use super::{FlowAtPoints, Method, Setup, Stage, VELOCITY, observe};
use crate::engine::closure::{ClosureInputs, Resolved, resampled_memory};
use crate::engine::control::{Limits, gate};
use crate::engine::measurement::profile_lanes;
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape, reduce};
use galerkin::{Tested, Unknowns};
pub(super) use grid::ChannelGrid;
use measure::MeasuredFlow;

/// On a GPU, each invocation of `engine/solver/channel/slips.wgsl` sums about so many terms.
const TERMS_A_RANK: usize = 6;

pub(super) struct ChannelSolver<'a> {
    setup: Setup<'a>,
    /// The grid on which products and statistics are formed.
    working: ChannelGrid<'a>,
    /// The case's own grid, on which fields come in and go out.
    effective: ChannelGrid<'a>,
    /// The coefficients of the wall-normal velocity and vorticity, as `engine/solver/channel/basis.wgsl` defines them,
    /// and those of the scalars.
    state: Array,
    /// The last stage's explicit terms.
    previous: Array,
    /// −dp/dx over the last step.
    pressure_gradient: Array,
}

impl Method for ChannelSolver<'_> {
    /// In a frame that moves along x at the speed c,
    ///
    /// ```text
    /// ∂u/∂t = N + ν∇²u − ∇p,    N = −∇·(½ u u + τ) − (½ u − c)·∇u + f
    /// ```
    ///
    /// where τ is the subgrid stress and f the forces. Testing with the solenoidal basis functions removes the
    /// pressure. A stage of the scheme of Spalart, Moser & Rogers (1991) takes N explicitly and viscosity implicitly:
    ///
    /// ```text
    /// u′ − u = dt (γ N + ζ N_before + ν∇²(α u + β u′)),    α + β = γ + ζ
    /// ```
    ///
    /// For each horizontal mode that is a banded system along z. A scalar goes alike.
    fn stage(&self, recorder: &mut Recorder, stage: &mut Stage) {
        self.match_wall_law(recorder, stage.index);

        // The explicit terms: u and τ at the points, and then N tested with each basis function.
        let planes = self.working.planes(recorder, &self.state, self.setup.has_scalars(), stage.index);
        self.observe_line_spectra(recorder, stage, &planes);
        let sponge = self.working.sponge(recorder, &planes);
        let (evaluated, measured) = self.evaluate(recorder, stage, planes);
        let explicit = self.working.explicit_terms(recorder, evaluated, sponge, stage.index);
        self.observe_profiles(recorder, stage, measured, &explicit.momentum);

        stage.choose_step(recorder, self.limits());
        self.advance_velocity(recorder, stage.index, &explicit.momentum);
        if let Some(scalars) = &explicit.scalars {
            self.advance_scalars(recorder, stage.index, scalars);
        }
    }

    fn state(&self) -> Vec<Array> {
        vec![self.state.clone(), self.pressure_gradient.clone()]
    }

    fn closure_grid(&self) -> &dyn Resolved {
        &self.working
    }

    fn closure_inputs(&self, recorder: &mut Recorder) -> ClosureInputs {
        self.match_wall_law(recorder, SILENT_STAGE);
        let planes = self.working.planes(recorder, &self.state, self.setup.model.script_reads_scalars(), SILENT_STAGE);
        self.working.evaluator().closure_inputs(recorder, planes)
    }

    fn at_points(&self, recorder: &mut Recorder) -> FlowAtPoints {
        self.match_wall_law(recorder, SILENT_STAGE);
        let planes = self.working.planes(recorder, &self.state, self.setup.has_scalars(), SILENT_STAGE);
        self.working.evaluator().at_points(recorder, planes)
    }

    fn load(&self, recorder: &mut Recorder, velocity: &Array) {
        let grid = &self.effective;
        let planes = grid.transform.to_modes(recorder, velocity, 3).named(VELOCITY);
        let tests = grid.test(recorder, planes, Tested::Values);
        grid.solve(recorder, &tests, Unknowns::Velocity, |kernel| self.loading(kernel));
    }

    fn unload(&self, recorder: &mut Recorder) -> Array {
        self.effective.velocity(recorder, &self.state)
    }

    fn load_scalars(&self, recorder: &mut Recorder, scalars: &Array) {
        let grid = &self.effective;
        let count = self.setup.scalar_count();
        let planes = grid.transform.to_modes(recorder, scalars, count);
        let tests = grid.test_scalars(recorder, &planes, Tested::Values);
        grid.solve(recorder, &tests, Unknowns::Scalars, |kernel| {
            self.setup.with_scalars(self.loading(kernel), &self.state)
        });
    }

    fn unload_scalars(&self, recorder: &mut Recorder) -> Array {
        self.effective.scalars(recorder, &self.state)
    }

    fn view(&self, recorder: &mut Recorder) -> Array {
        self.match_wall_law(recorder, SILENT_STAGE);
        let grid = &self.effective;
        // As the first stage does, this sets the frame.
        let is_buoyant = self.setup.structure.is_buoyant;
        let planes = grid.planes(recorder, &self.state, is_buoyant || self.setup.model.script_reads_scalars(), 0);
        let sponge = grid.sponge(recorder, &planes);
        let memory = self.effective_memory(recorder);
        let evaluator = grid.evaluator().with_memory(memory.clone());
        // The pressure feels the buoyancy of the scalars.
        let evaluated = if is_buoyant {
            evaluator.closed(recorder, planes, None)
        } else {
            evaluator.with_stress_alone(recorder, planes)
        };
        let diagnostics = evaluated.diagnostics();
        let flow = evaluated.flow.clone();
        let stress = evaluated.store_stress(recorder);
        let explicit = grid.explicit_terms(recorder, evaluated, sponge, SILENT_STAGE);
        let pressure = grid.pressure(recorder, &self.state, &explicit.momentum);
        let profiles = grid.profiles(recorder, &flow, stress.as_ref(), &pressure);
        let kernel = Kernel::new("engine/solver/channel/view")
            .reads("pressure", &pressure)
            .reads("profiles", &profiles)
            .uint("WW", profile_lanes::Term::Ww as u32);
        let sources =
            observe::ViewSources { flow: &flow, stress: stress.as_ref(), diagnostics, memory: memory.as_ref() };
        observe::view(recorder, &self.setup.structure.view, &grid.geometry, kernel, sources)
    }

    fn plane_spectra(&self, recorder: &mut Recorder, regions: &Array, spectra: &Array) {
        let planes = self.effective.planes(recorder, &self.state, false, SILENT_STAGE);
        let kernel = self.effective.kernel("plane_spectra").reads("planes", &planes).reads("regions", regions);
        let size = [planes.shape.width, spectra.shape.rows, planes.shape.planes];
        recorder.dispatch(kernel.updates("spectra", spectra), Domain::planes(size, 1));
    }
}

impl<'a> ChannelSolver<'a> {
    pub fn new(recorder: &mut Recorder, setup: Setup<'a>) -> Self {
        let mut working = ChannelGrid::new(setup, setup.structure.working_points());
        let mut effective = ChannelGrid::new(setup, setup.structure.mesh.counts);
        let size = working.modes(working.bases.terms());
        let unknowns = setup.unknowns("velocity(w eta)");
        let state = recorder.lasting_fields(size, unknowns.clone());
        let previous = recorder.lasting_fields(size, unknowns);
        let pressure_gradient = recorder.small(Shape::new([1; 3], 1)).named("pressure_gradient");
        if working.bases.slips {
            // Each unknown has a field for each wall.
            working.slips = Some(recorder.small(Shape::new(working.modes(1), 2 * state.shape.fields)));
            effective.slips.clone_from(&working.slips);
        }
        Self { setup, working, effective, state, previous, pressure_gradient }
    }

    /// The closure's own fields on the case's own grid, if it has any.
    fn effective_memory(&self, recorder: &mut Recorder) -> Option<Array> {
        let fields = self.setup.parts.closure.memory.as_ref()?;
        let points = self.effective.geometry.points;
        if points == self.working.geometry.points {
            return Some(fields.clone());
        }
        let places = self.working.bases.grid.places_of(&self.effective.bases.grid.nodes);
        Some(resampled_memory(recorder, fields, points, &places))
    }

    fn with_wall_count(&self, kernel: Kernel) -> Kernel {
        // Without walls every sum over them is 0, and is divided by 1.
        kernel.uint("WALL_COUNT", self.setup.structure.solver.wall_count().max(1) as u32)
    }

    /// Between modelled walls, finds how the flow slips along them in this stage, and their friction.
    fn match_wall_law(&self, recorder: &mut Recorder, stage: u32) {
        let Some(slips) = &self.working.slips else { return };
        let structure = self.setup.structure;
        if structure.solver.wall_count() == 0 {
            return;
        }
        let mut kernel = self.setup.control.with_settings(self.working.with_generality(self.working.kernel("slips")));
        if structure.solver.is_general_channel() {
            kernel = kernel.import("engine/solver/channel/stratified_law").flag("BUOYANT", structure.is_buoyant);
        }
        kernel = self.with_wall_count(kernel).unrolled("UNKNOWNS", self.state.shape.fields);
        kernel = self.setup.with_scalars(kernel, &self.state).reads("state", &self.state).writes("slips", slips);
        let runs = self.working.bases.terms().div_ceil(TERMS_A_RANK) as u32;
        kernel = reduce::in_teams(recorder, kernel, runs, slips.shape.width * slips.shape.rows);
        recorder.dispatch(kernel.words(&[stage]), self.working.columns(1));
    }

    /// The flow of a stage, with its subgrid fluxes. The first stage also measures it.
    fn evaluate(&self, recorder: &mut Recorder, stage: &mut Stage, planes: Array) -> (Evaluated, Option<MeasuredFlow>) {
        let model = self.setup.model;
        let evaluator = self.working.evaluator().in_stage(stage.index);
        if let Some(kept) = stage.kept_stress.clone() {
            return (evaluator.with_kept(recorder, planes, kept), None);
        }
        let fusion = evaluator.fusion(recorder, model.reach(&self.working.geometry), Fusion::Rows);
        if fusion.is_some() && !model.is_kept() {
            // The stage's own flow never leaves the chip.
            let stored =
                stage.observe(recorder, gate::MEASURE, |recorder, _| evaluator.closed(recorder, planes.clone(), None));
            let measured = stored.and_then(|stored| self.observe_flow(recorder, stage, &stored));
            return (evaluator.closed(recorder, planes, fusion), measured);
        }
        let evaluated = if model.is_kept() {
            evaluator.keeping(recorder, planes)
        } else {
            evaluator.closed(recorder, planes, None)
        };
        stage.kept_stress.clone_from(&evaluated.kept);
        stage.note_closure(recorder, &self.working.geometry, evaluated.closure.as_ref());
        let measured = self.observe_flow(recorder, stage, &evaluated);
        (evaluated, measured)
    }

    /// Whether an eddy viscosity diffuses the velocity, which then needs the stabiliser.
    fn is_velocity_stiff(&self) -> bool {
        self.setup.model.is_diffusive() && stabiliser::serves(self.setup.model)
    }

    /// Whether a closure diffuses the scalars, which then need the stabiliser.
    fn are_scalars_stiff(&self) -> bool {
        self.setup.has_scalars() && !self.setup.model.is_idle() && stabiliser::serves(self.setup.model)
    }

    fn limits(&self) -> Limits {
        let is_stiff = self.is_velocity_stiff() || self.are_scalars_stiff();
        let stabiliser_gain = is_stiff.then(|| stabiliser::gain(self.working.bases.degree, &self.working.geometry));
        Limits { stabiliser_gain, ..Limits::default() }
    }

    /// Advances the velocity by its tested terms, with diffusion and the driving taken implicitly.
    fn advance_velocity(&self, recorder: &mut Recorder, stage: u32, tests: &Array) {
        let is_stiff = self.is_velocity_stiff();
        let bands = self.stabiliser_bands(recorder, is_stiff);
        self.working.solve(recorder, tests, Unknowns::Velocity, |kernel| {
            self.stepping(kernel, stage, is_stiff, bands.as_ref())
                .updates("gradient", &self.pressure_gradient)
                .flag("FLOW_RATE", self.setup.structure.solver.holds_flow_rate())
        });
    }

    /// Advances the scalars by their tested terms, with diffusion taken implicitly.
    fn advance_scalars(&self, recorder: &mut Recorder, stage: u32, tests: &Array) {
        let is_stiff = self.are_scalars_stiff();
        let bands = self.stabiliser_bands(recorder, is_stiff);
        self.working.solve(recorder, tests, Unknowns::Scalars, |kernel| {
            let kernel = self.stepping(kernel, stage, is_stiff, bands.as_ref()).named("scalars");
            self.setup.with_scalars(kernel, &self.state)
        });
    }

    /// The stabiliser's matrices, for unknowns that need them. Between modelled walls it is diagonal, and has none.
    fn stabiliser_bands(&self, recorder: &mut Recorder, is_stiff: bool) -> Option<Array> {
        let bases = &self.working.bases;
        (is_stiff && !bases.slips).then(|| recorder.table(&stabiliser::bands(bases.functions(), bases.terms())))
    }

    /// Makes the kernel of `ChannelGrid::solve` take a stage.
    fn stepping(&self, kernel: Kernel, stage: u32, is_stiff: bool, bands: Option<&Array>) -> Kernel {
        let mut kernel = kernel.flag("STABILISED", is_stiff);
        if let Some(bands) = bands {
            kernel = kernel.reads("stabiliser", bands);
        }
        kernel.flag("STEP", true).words(&[stage]).updates("state", &self.state).updates("previous", &self.previous)
    }

    /// Makes the kernel of `ChannelGrid::solve` project a field into the state.
    fn loading(&self, kernel: Kernel) -> Kernel {
        kernel.named("load").flag("LOAD", true).updates("result", &self.state)
    }
}
