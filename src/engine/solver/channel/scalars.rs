//! The scalars of a channel along z. Each is the line between its wall values, which acts as a mean gradient, plus a
//! sum of the φ, which vanish at the walls. Between modelled walls it is a sum of cosines alone.

use super::galerkin::{PARITIES, Tested};
use super::grid::ChannelGrid;
use crate::engine::solver::{FIRST_SCALAR, place_of, scalar_names};
use crate::gpu::{Array, Domain, Fields, Recorder, Shape};

/// Folding leaves of a scalar what the even φ, their slopes, the odd φ and their slopes see.
const FOLDED_FIELDS: u32 = 4;

impl ChannelGrid<'_> {
    /// These fields, and then the scalars and their slopes along z.
    pub fn with_scalar_planes(&self, fields: Fields) -> Fields {
        let count = self.setup.scalar_count();
        let slopes = scalar_names(count).map(|name| format!("d{name}_dz"));
        fields.and(scalar_names(count)).and(slopes)
    }

    /// Fills the fields that `with_scalar_planes` adds.
    pub fn synthesise_scalars(&self, recorder: &mut Recorder, state: &Array, planes: &Array) {
        let synthesis = self.bases.synthesis(recorder, "scalar_synthesis");
        let kernel = synthesis
            .kernel
            .reads("state", state)
            .updates("result", planes)
            .uint("FIRST_SCALAR", place_of(state, FIRST_SCALAR))
            .uint("FIRST_VALUE", place_of(planes, FIRST_SCALAR))
            .uint("FIRST_SLOPE", place_of(planes, "dscalar_0_dz"));
        recorder.dispatch(kernel, Domain::columns(self.modes(synthesis.tiles), self.setup.scalar_count()));
    }

    /// Tests the scalars' terms, or the scalars themselves, with each φ.
    pub fn test_scalars(&self, recorder: &mut Recorder, planes: &Array, tested: Tested) -> Array {
        let count = self.setup.scalar_count();
        let first_scalar = match tested {
            Tested::Terms => place_of(planes, FIRST_SCALAR),
            Tested::Values => 0,
        };
        let lower_half = self.modes(self.plane_count().div_ceil(2));
        let folded = recorder.scratch(Shape::new(lower_half, FOLDED_FIELDS * count));
        let fold = self
            .kernel("scalar_fold")
            .flag("LOAD", tested == Tested::Values)
            .reads("source", planes)
            .writes("result", &folded)
            .uint("FIRST_SCALAR", first_scalar);
        recorder.dispatch(fold, Domain::columns(lower_half, count));

        let tests = recorder.scratch(Shape::new(self.modes(self.bases.terms()), count));
        let analysis = self.bases.analysis(recorder, "scalar_analysis");
        let kernel = analysis.kernel.reads("source", &folded).writes("result", &tests);
        recorder.dispatch(kernel, Domain::columns(self.modes(analysis.tiles), PARITIES * count));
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
