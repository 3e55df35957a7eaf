//! The scalars of a channel along z. Each is the line between its wall values, which acts as a mean gradient, plus a
//! sum of the φ, which vanish at the walls. Between modelled walls it is a sum of cosines alone.

use super::galerkin::Tested;
use super::grid::ChannelGrid;
use crate::engine::solver::{FIRST_SCALAR, place_of, scalar_names};
use crate::gpu::{Array, Fields, Recorder, Shape};

/// Of a scalar's terms one is tested with φ, and one with φ′.
const TESTED_FIELDS: usize = 2;

impl ChannelGrid<'_> {
    /// These fields, and then the scalars and their slopes along z.
    pub fn with_scalar_planes(&self, fields: Fields) -> Fields {
        let count = self.setup.scalar_count();
        let slopes = scalar_names(count).map(|name| format!("d{name}_dz"));
        fields.and(scalar_names(count)).and(slopes)
    }

    /// Fills the fields that `with_scalar_planes` adds.
    pub fn synthesise_scalars(&self, recorder: &mut Recorder, state: &Array, planes: &Array) {
        let kernel = self
            .kernel("scalar_synthesis")
            .reads("state", state)
            .updates("result", planes)
            .uint("FIRST_SCALAR", place_of(state, FIRST_SCALAR))
            .uint("FIRST_VALUE", place_of(planes, FIRST_SCALAR))
            .uint("FIRST_SLOPE", place_of(planes, "dscalar_0_dz"));
        self.bases.synthesise(recorder, kernel, 1, self.columns(self.setup.scalar_count()));
    }

    /// Tests the scalars' terms, or the scalars themselves, with each φ.
    pub fn test_scalars(&self, recorder: &mut Recorder, planes: &Array, tested: Tested) -> Array {
        let count = self.setup.scalar_count();
        let first_scalar = match tested {
            Tested::Terms => place_of(planes, FIRST_SCALAR),
            Tested::Values => 0,
        };
        let tests = recorder.scratch(Shape::new(self.modes(self.bases.terms()), count));
        let kernel = self
            .kernel("scalar_analysis")
            .flag("LOAD", tested == Tested::Values)
            .reads("source", planes)
            .writes("result", &tests)
            .uint("FIRST_SCALAR", first_scalar);
        self.bases.analyse(recorder, kernel, TESTED_FIELDS, self.columns(count));
        tests
    }

    /// One quad of the scalars at each point, without the lines between their wall values.
    pub fn scalars(&self, recorder: &mut Recorder, state: &Array) -> Array {
        let fields = self.with_scalar_planes(Fields::default());
        let planes = recorder.scratch_fields(self.modes(self.plane_count()), fields);
        self.synthesise_scalars(recorder, state, &planes);
        self.transform.into_points(recorder, planes, self.setup.scalar_count())
    }
}
