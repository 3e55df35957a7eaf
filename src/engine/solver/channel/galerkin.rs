//! The Galerkin method along z. To test a term is to integrate its product with each basis function, and a solve turns
//! those integrals back into coefficients.

use super::grid::ChannelGrid;
use crate::engine::closure::{Plane, Resolved};
use crate::engine::solver::fourier::{self, Evaluated, PointTerms, TermModes};
use crate::engine::solver::terms;
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape};

/// The velocity has two unknowns, which are w and η.
pub const VELOCITY_UNKNOWNS: u32 = 2;
/// The even and the odd basis functions do not meet, so each parity has its own invocations.
pub const PARITIES: u32 = 2;

/// The lanes of `engine/solver/channel/momentum.wgsl`.
const MOMENTUM: &str = "convection(x y z) xy xx yy xz yz";
/// A scalar's lanes there, which are its flux and its convective term.
const SCALAR_LANES: u32 = 4;
/// What the even and the odd φ see of the terms that are tested with φ, and of those that are tested with φ′.
const FOLDED: &str =
    "even(even_x even_y even_z) even_shears(even_xz even_yz) odd(odd_x odd_y odd_z) odd_shears(odd_xz odd_yz)";

/// What the planes hold that are tested.
#[derive(Clone, Copy, PartialEq)]
pub enum Tested {
    /// The explicit terms of an equation.
    Terms,
    /// The velocity or the scalars themselves, which are to be loaded.
    Values,
}

/// The explicit terms, tested with each φ.
pub struct ExplicitTerms {
    pub momentum: Array,
    pub scalars: Option<Array>,
}

impl ChannelGrid<'_> {
    pub fn explicit_terms(&self, recorder: &mut Recorder, evaluated: Evaluated, stage: u32) -> ExplicitTerms {
        let has_scalars = evaluated.scalars.is_some();
        let planes = match self.explicit_modes(recorder, evaluated, stage) {
            TermModes::Rows(rows) => self.transform.finish_forward(recorder, rows),
            TermModes::Planes(planes) => planes,
        };
        let scalars = has_scalars.then(|| self.test_scalars(recorder, &planes, Tested::Terms));
        let momentum = self.test(recorder, planes, Tested::Terms);
        ExplicitTerms { momentum, scalars }
    }

    /// The explicit terms, from the points at which they are formed. It frees all that was there.
    fn explicit_modes(&self, recorder: &mut Recorder, evaluated: Evaluated, stage: u32) -> TermModes {
        let inverse_spacing = |plane: &Plane| {
            let [dx, dy, dz] = plane.spacing;
            [1.0 / dx, 1.0 / dy, 1.0 / dz, 0.0]
        };
        let inverse_spacings: Vec<[f64; 4]> = self.geometry.planes.iter().map(inverse_spacing).collect();
        let mut kernel = self.with_settings(Kernel::new("engine/solver/channel/momentum"));
        kernel = self.geometry.with_flow(kernel, &evaluated.flow);
        kernel = terms::with_forces(kernel, &self.setup.parts.local_terms());
        kernel = kernel.reads("inverse_spacings", &recorder.table(&inverse_spacings)).words(&[stage]);

        let terms = PointTerms {
            kernel,
            advection: Some(Kernel::new("engine/solver/channel/terms/advection")),
            // The mean stress balances the walls' force in every stage, so a kept one has its full weight in each.
            kept_weights: [1.0; 3],
            fields: MOMENTUM.into(),
            scalar_lanes: SCALAR_LANES,
        };
        fourier::analyse_terms(recorder, self.setup, &self.transform, terms, evaluated)
    }

    /// Tests the momentum's terms, or the velocity, with each φ. The upper half of the planes is first folded onto the
    /// lower, which halves the work.
    pub fn test(&self, recorder: &mut Recorder, planes: Array, tested: Tested) -> Array {
        let fold = self.with_slip(self.kernel("fold")).flag("LOAD", tested == Tested::Values).reads("source", &planes);
        let folded = self.form(recorder, fold, self.plane_count().div_ceil(2), FOLDED);
        drop(planes);

        let tests = recorder.scratch_fields(self.modes(self.bases.terms()), "tests(x y z)");
        let analysis = self.bases.analysis(recorder, "analysis");
        let kernel = self.with_slip(analysis.kernel).reads("source", &folded).writes("result", &tests);
        recorder.dispatch(kernel, Domain::columns(self.modes(analysis.tiles), PARITIES));
        tests
    }

    /// Records `engine/solver/channel/solve.wgsl`, or between modelled walls `diagonal.wgsl`, for so many unknowns.
    /// `complete` chooses the kernel's form, and binds the arrays that this form needs.
    pub fn solve(
        &self,
        recorder: &mut Recorder,
        tests: &Array,
        unknowns: u32,
        complete: impl FnOnce(Kernel) -> Kernel,
    ) {
        if self.bases.slips {
            let kernel = self.with_settings(self.kernel("diagonal")).reads("tests", tests);
            recorder.dispatch(complete(kernel), Domain::columns(self.modes(1), unknowns));
            return;
        }
        let systems = PARITIES * unknowns;
        let factors = recorder.scratch(Shape::new(self.modes(self.bases.terms()), systems));
        let kernel = self
            .with_settings(self.kernel("solve"))
            .reads("bands", &recorder.table(&self.bases.bands()))
            .reads("tests", tests)
            .writes("factors", &factors);
        recorder.dispatch(complete(kernel), Domain::columns(self.modes(1), systems));
    }

    /// P = p + T33 at points, less its mean in each plane. `tests` are the explicit terms of the momentum.
    pub fn pressure(&self, recorder: &mut Recorder, state: &Array, tests: &Array) -> Array {
        let coefficients = if self.bases.slips {
            self.pressure_in_cosines(recorder, state, tests)
        } else {
            self.pressure_in_polynomials(recorder, state, tests)
        };
        self.series_at_points(recorder, coefficients)
    }

    fn pressure_in_cosines(&self, recorder: &mut Recorder, state: &Array, tests: &Array) -> Array {
        let coefficients = recorder.scratch(Shape::new(self.modes(self.bases.terms()), 1));
        self.solve(recorder, tests, 1, |kernel| {
            kernel.named("pressure").flag("PRESSURE", true).reads("state", state).writes("result", &coefficients)
        });
        coefficients
    }

    /// The pressure gradient is what the momentum equation leaves over, once the velocity's rate of change is known.
    fn pressure_in_polynomials(&self, recorder: &mut Recorder, state: &Array, tests: &Array) -> Array {
        let rate = recorder.scratch_fields(state.shape.size(), state.names.first(VELOCITY_UNKNOWNS));
        self.solve(recorder, tests, VELOCITY_UNKNOWNS, |kernel| {
            kernel.named("rate").reads("state", state).writes("result", &rate)
        });
        let coefficients = recorder.scratch(Shape::new(self.modes(self.bases.degree + 1), 1));
        let kernel = self
            .with_settings(self.kernel("pressure"))
            .reads("state", state)
            .reads("rate", &rate)
            .reads("tests", tests)
            .writes("result", &coefficients);
        recorder.dispatch(kernel, Domain::columns(self.modes(1), PARITIES));
        coefficients
    }
}
