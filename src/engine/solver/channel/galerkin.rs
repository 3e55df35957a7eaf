//! The Galerkin method along z. To test a term is to integrate its product with each basis function, and a solve turns
//! those integrals back into coefficients.

use super::grid::ChannelGrid;
use crate::engine::closure::{Plane, Resolved};
use crate::engine::solver::fourier::{self, Evaluated, PointTerms, TermModes};
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape, Style};

/// The velocity has two unknowns, which are w and η.
const VELOCITY_UNKNOWNS: u32 = 2;
/// The even and the odd basis functions do not meet, so each parity has its own invocations.
const PARITIES: u32 = 2;

/// The lanes of `engine/solver/channel/momentum.wgsl`.
const MOMENTUM: &str = "convection(x y z) xy xx yy xz yz";
/// A scalar's lanes there, which are its flux and its convective term.
const SCALAR_LANES: u32 = 4;
/// Three of the momentum's terms are tested with φ, and two with φ′.
const TESTED_FIELDS: usize = 5;

/// The terms that an invocation of `engine/solver/channel/diagonal.wgsl` takes. A GPU needs many invocations, and a
/// software adapter few loads of the walls' slips.
fn diagonal_run(style: Style) -> usize {
    match style {
        Style::Gpu => 4,
        Style::Cpu => 12,
    }
}

/// What a solve finds.
#[derive(Clone, Copy)]
pub enum Unknowns {
    Velocity,
    Scalars,
    /// Only between modelled walls.
    Pressure,
}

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
    /// `sponge` is what `ChannelGrid::sponge` has recorded.
    pub fn explicit_terms(
        &self,
        recorder: &mut Recorder,
        evaluated: Evaluated,
        sponge: Option<Kernel>,
        stage: u32,
    ) -> ExplicitTerms {
        let has_scalars = evaluated.scalars.is_some();
        let planes = match self.explicit_modes(recorder, evaluated, sponge, stage) {
            TermModes::Rows(rows) => self.transform.finish_forward(recorder, rows),
            TermModes::Planes(planes) => planes,
        };
        let scalars = has_scalars.then(|| self.test_scalars(recorder, &planes, Tested::Terms));
        let momentum = self.test(recorder, planes, Tested::Terms);
        ExplicitTerms { momentum, scalars }
    }

    /// The explicit terms, from the points at which they are formed. It frees all that was there.
    fn explicit_modes(
        &self,
        recorder: &mut Recorder,
        mut evaluated: Evaluated,
        sponge: Option<Kernel>,
        stage: u32,
    ) -> TermModes {
        let inverse_spacing = |plane: &Plane| {
            let [dx, dy, dz] = plane.spacing;
            [1.0 / dx, 1.0 / dy, 1.0 / dz, 0.0]
        };
        let inverse_spacings: Vec<[f64; 4]> = self.geometry.planes.iter().map(inverse_spacing).collect();
        let mut kernel = self.with_settings(self.with_generality(Kernel::new("engine/solver/channel/momentum")));
        kernel = self.geometry.with_flow(kernel, &evaluated.flow);
        kernel = self.with_forces(recorder, kernel, sponge);
        kernel = kernel.reads("inverse_spacings", &recorder.table(&inverse_spacings)).words(&[stage]);

        // A sponge takes one more binding, which a closure with arrays of its own may have needed.
        let with_closure = evaluated.closure.as_ref().map(|closure| kernel.clone().include(&closure.part));
        let is_stored = evaluated.modes.is_none() && evaluated.kept.is_none();
        if is_stored && with_closure.is_some_and(|kernel| !evaluated.leaves_room_in(kernel)) {
            evaluated = self.evaluator().keep(recorder, evaluated, stage);
        }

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
        let tests = recorder.scratch_fields(self.modes(self.bases.terms()), "tests(x y z)");
        let kernel = self
            .with_slip(self.kernel("analysis"))
            .flag("LOAD", tested == Tested::Values)
            .reads("source", &planes)
            .writes("result", &tests);
        self.bases.analyse(recorder, kernel, TESTED_FIELDS, self.columns(1));
        tests
    }

    /// Records `engine/solver/channel/solve.wgsl`, or between modelled walls `diagonal.wgsl`. `complete` chooses the
    /// kernel's form, and binds the arrays that this form needs.
    pub fn solve(
        &self,
        recorder: &mut Recorder,
        tests: &Array,
        unknowns: Unknowns,
        complete: impl FnOnce(Kernel) -> Kernel,
    ) {
        // The unknowns come in so many sets of so many, and those of a set share their tests.
        let (sets, set_size) = match unknowns {
            Unknowns::Velocity => (1, VELOCITY_UNKNOWNS),
            Unknowns::Scalars => (self.setup.scalar_count(), 1),
            Unknowns::Pressure => (1, 1),
        };
        if let Some(slips) = &self.slips {
            let run = diagonal_run(recorder.target().style);
            let kernel = self
                .with_settings(self.with_generality(self.kernel("diagonal")))
                .uint("RUN", run as u32)
                .unrolled("UNKNOWNS", set_size)
                .reads("slips", slips)
                .reads("tests", tests);
            recorder.dispatch(complete(kernel), Domain::columns(self.modes(self.bases.terms().div_ceil(run)), sets));
            return;
        }
        let systems = sets * set_size;
        // Each has two fields of factors. The ends of an open-ended basis tie its parities together.
        let factors = recorder.scratch(Shape::new(self.modes(self.bases.terms()), 2 * systems));
        let invocations = if self.bases.is_open_ended() { systems } else { PARITIES * systems };
        let kernel = self
            .with_settings(self.with_generality(self.kernel("solve")))
            .flag("OPEN_ENDED", self.bases.is_open_ended())
            .reads("bands", &recorder.table(&self.bases.bands()))
            .reads("tests", tests)
            .writes("factors", &factors);
        recorder.dispatch(complete(kernel), self.columns(invocations));
    }

    /// P = p + T33 at points, less its mean in each plane. `tests` are the explicit terms of the momentum.
    pub fn pressure(&self, recorder: &mut Recorder, state: &Array, tests: &Array) -> Array {
        let coefficients = if self.bases.slips {
            self.pressure_in_cosines(recorder, tests)
        } else {
            self.pressure_in_polynomials(recorder, state, tests)
        };
        self.series_at_points(recorder, coefficients)
    }

    fn pressure_in_cosines(&self, recorder: &mut Recorder, tests: &Array) -> Array {
        let coefficients = recorder.scratch(Shape::new(self.modes(self.bases.terms()), 1));
        self.solve(recorder, tests, Unknowns::Pressure, |kernel| {
            kernel.named("pressure").flag("PRESSURE", true).writes("result", &coefficients)
        });
        coefficients
    }

    /// The pressure gradient is what the momentum equation leaves over, once the velocity's rate of change is known.
    fn pressure_in_polynomials(&self, recorder: &mut Recorder, state: &Array, tests: &Array) -> Array {
        let rate = recorder.scratch_fields(state.shape.size(), state.names.first(VELOCITY_UNKNOWNS));
        self.solve(recorder, tests, Unknowns::Velocity, |kernel| {
            kernel.named("rate").reads("state", state).writes("result", &rate)
        });
        let coefficients = recorder.scratch(Shape::new(self.modes(self.bases.degree + 1), 1));
        let kernel = self
            .with_settings(self.kernel("pressure"))
            .reads("state", state)
            .reads("rate", &rate)
            .reads("tests", tests)
            .writes("result", &coefficients);
        recorder.dispatch(kernel, self.columns(PARITIES));
        coefficients
    }
}
