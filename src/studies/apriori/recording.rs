//! Records the device's work in an a-priori test: the filtering, and the comparison of each closure.

use super::exact::{Counterpart, ExactTerm, TermKind};
use super::filtering::Filtering;
use super::fluxes::{self, FilteredScalars};
use super::inputs::AprioriInputs;
use super::training::TrainingArrays;
use crate::engine::closure::{ClosureInputs, FLOW, Model, Resolved, STRESS};
use crate::engine::control::Control;
use crate::engine::parts::Parts;
use crate::engine::solver;
use crate::engine::spec::Spec;
use crate::error::Result;
use crate::gpu::{Array, Domain, Kernel, Program, Recorder, Sequence, Shape, Target};

/// The arrays that the host fills.
pub struct GivenFields {
    /// Without its mean, or in a channel without that of each plane.
    pub velocity: Array,
    /// That mean in each plane, which a closure sees between walls.
    pub means: Array,
    /// With a lane for each scalar, if there is any.
    pub scalars: Option<Array>,
    scalar_count: usize,
}

impl GivenFields {
    pub fn allocate(recorder: &mut Recorder, spec: &Spec) -> Self {
        let scalar_count = spec.scalars.len();
        Self {
            velocity: recorder.lasting(Shape::new(spec.grid, 1)),
            means: recorder.small(Shape::new([1, 1, spec.grid[2]], 1)),
            scalars: (scalar_count > 0).then(|| recorder.lasting(Shape::new(spec.grid, 1))),
            scalar_count,
        }
    }
}

/// The exact stress with its trace, and the exact flux of each scalar as the normal part of a stress.
pub struct FilteredTerms {
    pub stress: Array,
    pub fluxes: Vec<Array>,
}

impl FilteredTerms {
    /// Filters the given fields in place. The exact stress is τ_ij = ⟨u_i u_j⟩ − ⟨u_i⟩⟨u_j⟩, where ⟨·⟩ is the filter,
    /// so all products are formed before their factors are filtered.
    pub fn record(recorder: &mut Recorder, filtering: Filtering, given: &GivenFields) -> Self {
        let velocity = &given.velocity;
        let points = Domain::planes(filtering.points, 1);
        let kernel = Kernel::new("studies/apriori/products");
        let stress = filtering.product(recorder, [velocity], |recorder, [velocity]| {
            let products = recorder.scratch_fields(filtering.points, STRESS);
            recorder.dispatch(kernel.clone().reads("velocity", velocity).writes("products", &products), points);
            products
        });
        let scalar_products = |recorder: &mut Recorder, values| {
            fluxes::filtered_products(recorder, filtering, velocity, values, given.scalar_count)
        };
        let fluxes = given.scalars.as_ref().map_or_else(Vec::new, |values| scalar_products(recorder, values));

        filtering.apply(recorder, velocity);
        let subtracting = kernel.named("exact").flag("EXACT", true).reads("velocity", velocity);
        recorder.dispatch(subtracting.updates("products", &stress), points);
        if let Some(values) = &given.scalars {
            filtering.apply(recorder, values);
            fluxes::subtract_resolved(recorder, velocity, values, &fluxes);
        }
        Self { stress, fluxes }
    }
}

/// The sequences of a test, and the arrays that the host writes and reads.
pub struct AprioriWork {
    pub parts: Parts,
    pub control: Control,
    pub given: GivenFields,
    /// Filters those fields in place, and forms the exact stress and fluxes.
    pub filtering: Sequence,
    pub closures: Vec<RecordedClosure>,
    pub training: Option<TrainingArrays>,
}

pub struct RecordedClosure {
    pub sequence: Sequence,
    /// Those of the stress, and then those of each flux.
    pub moments: Vec<TermMoments>,
}

/// The averages that compare a modelled stress or flux with the exact one.
pub struct TermMoments {
    /// For a flux, the index of its scalar.
    pub scalar: Option<usize>,
    /// Those of a box, or of each plane of a channel.
    pub means: Array,
}

impl AprioriWork {
    /// `width` is that of the filter, in grid spacings. With `saves`, the arrays for training are formed too.
    pub fn record(
        inputs: &AprioriInputs,
        target: Target,
        filtering: Filtering,
        width: u32,
        saves: bool,
    ) -> Result<(Program, Self)> {
        let spec = inputs.spec();
        let structure = spec.structure();
        let mut recorder = Recorder::new(target);
        let parts = Parts::new(&mut recorder, &structure);
        let control = parts.control(&mut recorder, &structure);
        let grid = solver::filtered_grid(&structure, &parts, &control, width);
        let given = GivenFields::allocate(&mut recorder, spec);

        let (filtering, filtered) = recorder.sequence(|recorder| {
            let terms = FilteredTerms::record(recorder, filtering, &given);
            FilteredFlow::record(recorder, grid.as_ref(), &given, terms)
        });
        let mut closures = Vec::new();
        for closure in &inputs.closures {
            let model = &closure.case.spec.model;
            let (sequence, moments) = recorder.sequence(|recorder| filtered.compare(recorder, grid.as_ref(), model));
            closures.push(RecordedClosure { sequence, moments });
        }
        let training = saves
            .then(|| TrainingArrays::record(&mut recorder, grid.geometry(), &filtered.flow, &filtered.stress.values));

        drop(grid);
        let work = Self { parts, control, given, filtering, closures, training };
        Ok((recorder.finish()?, work))
    }
}

/// What a closure is given, and what it should return.
struct FilteredFlow {
    /// The filtered velocity with its strain and its vorticity.
    flow: Array,
    /// The deviator of the exact stress.
    stress: ExactTerm,
    scalars: Option<FilteredScalars>,
}

fn remove_trace(recorder: &mut Recorder, stress: &Array) {
    let kernel = Kernel::new("studies/apriori/deviator").updates("stress", stress);
    recorder.dispatch(kernel, Domain::planes(stress.shape.size(), 1));
}

/// The flow of `engine/closure/flow.wgsl`, from the given velocity as it is now.
fn flow_of(recorder: &mut Recorder, grid: &dyn Resolved, given: &GivenFields) -> Array {
    let geometry = grid.geometry();
    let points = Domain::planes(geometry.points, 1);
    let kernel = Kernel::new("studies/apriori/flow");
    let mut velocity = given.velocity.clone();
    if geometry.has_walls() {
        velocity = recorder.scratch(velocity.shape);
        let adding = kernel.clone().named("means").flag("MEANS", true).reads("means", &given.means);
        recorder.dispatch(adding.reads("velocity", &given.velocity).writes("flow", &velocity), points);
    }
    let [along_x, along_y, along_z] = [0, 1, 2].map(|axis| grid.derivative(recorder, &velocity, axis));
    let flow = recorder.scratch_fields(geometry.points, FLOW);
    let kernel = kernel.reads("along_x", &along_x).reads("along_y", &along_y).reads("along_z", &along_z);
    recorder.dispatch(kernel.reads("velocity", &velocity).writes("flow", &flow), points);
    flow
}

impl FilteredFlow {
    fn record(recorder: &mut Recorder, grid: &dyn Resolved, given: &GivenFields, terms: FilteredTerms) -> Self {
        remove_trace(recorder, &terms.stress);
        let scalars = given.scalars.as_ref().map(|values| FilteredScalars::new(recorder, grid, values, terms.fluxes));
        let flow = flow_of(recorder, grid, given);
        let counterpart = if grid.geometry().has_walls() {
            Counterpart::Strain(flow.clone())
        } else {
            Counterpart::Carried(given.velocity.clone())
        };
        let stress = ExactTerm::new(recorder, grid, TermKind::Stress, terms.stress, counterpart);
        Self { flow, stress, scalars }
    }

    /// Evaluates a closure, and compares its stress and its fluxes with the exact ones.
    fn compare(&self, recorder: &mut Recorder, grid: &dyn Resolved, model: &Model) -> Vec<TermMoments> {
        let mut inputs = ClosureInputs::of_flow(&self.flow);
        inputs.scalars = self.scalars.as_ref().map(|scalars| scalars.at_points(recorder, grid.geometry(), model));
        let closure = model.prepare(recorder, grid, &inputs).expect("`none` is refused");
        let stress = closure.store(recorder);
        remove_trace(recorder, &stress);

        let stress_means = self.stress.compare(recorder, grid, &stress);
        let flux_means = match self.scalars.as_ref().zip(inputs.scalars.as_ref()) {
            Some((scalars, points)) => scalars.compare(recorder, grid, [&self.flow, points], model, closure),
            None => Vec::new(),
        };

        // The host reads these before the next closure runs, which may therefore use their memory again.
        let mut moments = vec![TermMoments { scalar: None, means: stress_means.released() }];
        for (index, means) in flux_means {
            moments.push(TermMoments { scalar: Some(index), means: means.released() });
        }
        moments
    }
}
