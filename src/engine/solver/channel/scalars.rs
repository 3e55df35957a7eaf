//! The scalars of a channel along z. Each is the line between its wall values, which acts as a mean gradient, plus a sum of
//! the φ, which vanish at the walls. Between modelled walls it is a sum of cosines alone.

use super::level::Level;
use crate::engine::solver::fourier::Evaluated;
use crate::engine::solver::observe::Observer;
use crate::engine::solver::{FIRST_SCALAR, place_of, scalar_names};
use crate::gpu::{Array, Domain, Fields, Kernel, Recorder, Shape};

impl Level<'_> {
    /// These fields, and then the scalars and their slopes along z.
    pub(super) fn with_scalar_planes(&self, fields: Fields) -> Fields {
        let names = scalar_names(self.setup.scalars());
        fields.and(names.clone()).and(names.map(|name| format!("d{name}_dz")))
    }

    /// Fills the fields that `with_scalar_planes` adds.
    pub(super) fn synthesise_scalars(&self, recorder: &mut Recorder, state: &Array, planes: &Array) {
        let ((kernel, tiles), count) = (self.bases.synthesis(recorder, "scalar_synthesis"), self.setup.scalars());
        let kernel = (kernel.reads("state", state).updates("result", planes))
            .uint("FIRST_SCALAR", place_of(state, FIRST_SCALAR))
            .uint("FIRST_VALUE", place_of(planes, FIRST_SCALAR))
            .uint("FIRST_SLOPE", place_of(planes, "dscalar_0_dz"));
        recorder.dispatch(kernel, Domain::columns(self.modes(tiles), count));
    }

    /// Tests with each φ the scalars' terms in each plane, or with `values` the scalars themselves.
    pub(super) fn test_scalars(&self, recorder: &mut Recorder, planes: &Array, values: bool) -> Array {
        let (count, half) = (self.setup.scalars(), self.modes(self.geometry.planes.len().div_ceil(2)));
        let folded = recorder.scratch(Shape::new(half, 4 * count));
        let kernel = self.kernel("scalar_fold").flag("LOAD", values).reads("source", planes).writes("result", &folded);
        let kernel = kernel.uint("FIRST_SCALAR", if values { 0 } else { place_of(planes, FIRST_SCALAR) });
        recorder.dispatch(kernel, Domain::columns(half, count));
        let tests = recorder.scratch(Shape::new(self.modes(self.bases.terms()), count));
        let (kernel, tiles) = self.bases.analysis(recorder, "scalar_analysis");
        let kernel = kernel.reads("source", &folded).writes("result", &tests);
        recorder.dispatch(kernel, Domain::columns(self.modes(tiles), 2 * count));
        tests
    }

    /// One quad of the scalars at each point, without the lines between their wall values.
    pub(super) fn scalars(&self, recorder: &mut Recorder, state: &Array) -> Array {
        let fields = self.with_scalar_planes(Fields::default());
        let planes = recorder.scratch_fields(self.modes(self.geometry.planes.len()), fields);
        self.synthesise_scalars(recorder, state, &planes);
        self.transform.into_points(recorder, planes, self.setup.scalars())
    }

    pub(super) fn measure_scalars(&self, recorder: &mut Recorder, observer: &mut Observer, evaluated: &Evaluated) {
        let Some(scalars) = &evaluated.scalars else { return };
        let scalars = scalars.at_points(recorder, self.setup, &self.transform);
        let levels = self.geometry.weights.iter().zip(&self.bases.grid.nodes).map(|(&share, &z)| [share, z, 0.0, 0.0]);
        let kernel =
            Kernel::new("engine/solver/scalar_moments").reads("levels", &recorder.table(&levels.collect::<Vec<_>>()));
        let (grid, closure) = ((self.setup, &self.geometry), evaluated.closure.as_ref());
        observer.measure_scalars(recorder, grid, kernel, [&evaluated.flow, &scalars], closure);
    }
}
