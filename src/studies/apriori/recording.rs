//! Records the device's work in an a-priori test: the filtering, and the comparison of each closure.

use super::exact::{ExactTerm, TermKind};
use super::filtering::Filtering;
use super::fluxes::{self, FilteredScalars};
use super::inputs::AprioriInputs;
use super::training::TrainingArrays;
use crate::engine::closure::{ClosureInputs, FLOW, Filter, Model, STRESS};
use crate::engine::control::Control;
use crate::engine::parts::Parts;
use crate::engine::solver::VELOCITY;
use crate::engine::solver::spectral::PeriodicGrid;
use crate::error::Result;
use crate::gpu::{Array, Domain, Kernel, Program, Recorder, Sequence, Shape, Target};

/// The sequences of a test, and the arrays that the host writes and reads.
pub struct AprioriWork {
    pub parts: Parts,
    pub control: Control,
    pub velocity: Array,
    /// With a lane for each scalar, if there is any.
    pub scalars: Option<Array>,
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
    pub means: Array,
}

impl AprioriWork {
    /// `width` is in grid spacings. With `saves`, the arrays for training are formed too.
    pub fn record(
        inputs: &AprioriInputs,
        target: Target,
        filter: Filter,
        width: u32,
        saves: bool,
    ) -> Result<(Program, Self)> {
        let spec = inputs.spec();
        let structure = spec.structure();
        let mut recorder = Recorder::new(target);
        let parts = Parts::new(&mut recorder, &structure);
        let control = parts.control(&mut recorder, &structure);
        let grid = PeriodicGrid::new(&structure, &control, width);
        let velocity = recorder.lasting(Shape::new(spec.grid, 1));
        let scalar_count = spec.scalars.len();
        let scalars = (scalar_count > 0).then(|| recorder.lasting(Shape::new(spec.grid, 1)));

        let (filtering, filtered) = recorder.sequence(|recorder| {
            FilteredFlow::record(recorder, &grid, filter, &velocity, scalars.as_ref(), scalar_count)
        });
        let mut closures = Vec::new();
        for closure in &inputs.closures {
            let model = &closure.case.spec.model;
            let (sequence, moments) = recorder.sequence(|recorder| filtered.compare(recorder, &grid, model));
            closures.push(RecordedClosure { sequence, moments });
        }
        let training = saves
            .then(|| TrainingArrays::record(&mut recorder, &grid.geometry, &filtered.flow, &filtered.stress.values));

        let work = Self { parts, control: control.clone(), velocity, scalars, filtering, closures, training };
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

impl FilteredFlow {
    /// Filters the velocity and the scalars in place. The exact stress is τ_ij = ⟨u_i u_j⟩ − ⟨u_i⟩⟨u_j⟩, where ⟨·⟩ is
    /// the filter, so all products are formed before their factors are filtered.
    fn record(
        recorder: &mut Recorder,
        grid: &PeriodicGrid,
        filter: Filter,
        velocity: &Array,
        scalars: Option<&Array>,
        scalar_count: usize,
    ) -> Self {
        let geometry = &grid.geometry;
        let points = Domain::planes(geometry.points, 1);
        let filtering = Filtering { geometry, filter };

        let stress = filtering.product(recorder, [velocity], |recorder, [velocity]| {
            let products = recorder.scratch_fields(geometry.points, STRESS);
            let kernel =
                Kernel::new("studies/apriori/products").reads("velocity", velocity).writes("products", &products);
            recorder.dispatch(kernel, points);
            products
        });
        let scalar_products = match scalars {
            Some(values) => fluxes::filtered_products(recorder, filtering, velocity, values, scalar_count),
            None => Vec::new(),
        };

        filtering.apply(recorder, velocity);
        let deviator = Kernel::new("studies/apriori/deviator")
            .flag("EXACT", true)
            .reads("velocity", velocity)
            .updates("stress", &stress);
        recorder.dispatch(deviator, points);
        let scalars =
            scalars.map(|values| FilteredScalars::new(recorder, filtering, velocity, values, scalar_products));

        let modes = grid.transform.to_modes(recorder, velocity, 3).named(VELOCITY);
        let flow = grid.flow(recorder, &modes, FLOW.into(), None);
        let stress = ExactTerm::new(recorder, geometry, TermKind::Stress, stress, velocity.clone());
        Self { flow, stress, scalars }
    }

    /// Evaluates a closure, and compares its stress and its fluxes with the exact ones.
    fn compare(&self, recorder: &mut Recorder, grid: &PeriodicGrid, model: &Model) -> Vec<TermMoments> {
        let geometry = &grid.geometry;
        let mut inputs = ClosureInputs::of_flow(&self.flow);
        inputs.scalars = self.scalars.as_ref().map(|scalars| scalars.at_points(recorder, geometry, model));
        let closure = model.prepare(recorder, grid, &inputs).expect("`none` is refused");
        let stress = closure.store(recorder);
        let deviator = Kernel::new("studies/apriori/deviator").updates("stress", &stress);
        recorder.dispatch(deviator, Domain::planes(geometry.points, 1));

        let stress_means = self.stress.compare(recorder, geometry, &stress);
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
