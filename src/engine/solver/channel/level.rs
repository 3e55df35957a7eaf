//! A grid on which the channel's modes are evaluated: the effective one, or the finer one that de-aliases products.

use std::f64::consts::PI;

use super::bases::{Bases, apply_along_z};
use super::stabiliser;
use crate::engine::closure::{FLOW, Geometry, Plane, Resolved};
use crate::engine::measurement::profile_lanes as profile;
use crate::engine::solver::fourier::{self, Evaluated, Terms};
use crate::engine::solver::{Setup, VELOCITY, observe, terms};
use crate::engine::structure::{ChannelScheme, Solver, Structure};
use crate::gpu::fft::real::RealTransform;
use crate::gpu::fft::{sizes, transfer};
use crate::gpu::{Array, Domain, Fields, Kernel, Recorder, Shape};

/// The lanes of `solver/channel/momentum.wgsl`.
const MOMENTUM: &str = "convection(x y z) xy xx yy xz yz";
/// What the even and the odd φ see of the terms that are tested with φ, and of those that are tested with φ′.
const FOLDED: &str =
    "even(even_x even_y even_z) even_shears(even_xz even_yz) odd(odd_x odd_y odd_z) odd_shears(odd_xz odd_yz)";

/// The points on which products and statistics are formed.
pub fn working_points(structure: &Structure) -> [u32; 3] {
    let [x, y, z] = structure.mesh.counts;
    let planes =
        if structure.solver.has_modelled_walls() { (3 * z).div_ceil(2) } else { (3 * (z - 1)).div_ceil(4) * 2 + 1 };
    match structure.solver {
        Solver::Channel(ChannelScheme { is_dealiased: true, .. }) => [sizes::padded(x), sizes::padded(y), planes],
        _ => structure.mesh.counts,
    }
}

pub struct Level<'a> {
    pub setup: Setup<'a>,
    pub transform: RealTransform,
    pub bases: Bases,
    pub geometry: Geometry,
}

impl Resolved for Level<'_> {
    fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    fn with_settings(&self, kernel: Kernel) -> Kernel {
        let [x, y, _] = self.geometry.planes[0].spacing;
        (self.setup.control.with_settings(kernel).flag("SEMI_IMPLICIT", self.setup.model.is_diffusive()))
            .flag("MIXES_IMPLICITLY", true)
            .real(
                "PLANAR_SQUARE",
                if self.geometry.slips { 0.0 } else { self.geometry.stiffness([x, y, f64::INFINITY]) },
            )
            .real("EXPLICIT_SHARE", 1.0 / stabiliser::LONGER_STEP)
    }

    fn derivative(&self, recorder: &mut Recorder, field: &Array, axis: usize) -> Array {
        match axis {
            2 if self.bases.slips => apply_along_z(recorder, &self.bases.grid.differences(), field),
            2 => apply_along_z(recorder, &self.bases.grid.differentiation(false), field),
            _ => transfer::derivative(recorder, field, axis, self.geometry.steps[axis]),
        }
    }
}

impl<'a> Level<'a> {
    pub fn new(setup: Setup<'a>, points: [u32; 3]) -> Self {
        let (structure, count) = (setup.structure, points[2] as usize);
        let bases = Bases::new(structure, count);
        let (z, [dx, dy, dz]) = (&bases.grid.nodes, structure.mesh.spacing());
        // Δ stays the spacing of the retained modes on a finer grid.
        let coarsening = (count - 1) as f64 / bases.degree as f64;
        let plane = |index: usize| {
            let wall_distance = structure.solver.wall_share(z[index]) * structure.solver.depth();
            if bases.slips {
                return Plane { spacing: [dx, dy, dz], gaps: [2.0 / count as f64; 2], wall_distance };
            }
            let (below, above) = (index.saturating_sub(1), (index + 1).min(count - 1));
            let spacing = [dx, dy, coarsening * (z[above] - z[below]) / (above - below) as f64];
            let at_wall = index == 0 || index + 1 == count;
            let gaps = if at_wall { [f64::INFINITY; 2] } else { [z[above] - z[index], z[index] - z[below]] };
            Plane { spacing, gaps, wall_distance }
        };
        let geometry = Geometry {
            points,
            steps: [0, 1, 2].map(|axis| structure.mesh.sides()[axis] / f64::from(points[axis])),
            reach: 1,
            planes: (0..count).map(plane).collect(),
            weights: bases.grid.weights.iter().map(|weight| weight / 2.0).collect(),
            highest_phase: PI,
            slips: bases.slips,
        };
        let units = structure.mesh.lowest_wavenumbers();
        let transform =
            RealTransform { modes: structure.mesh.counts, points, units, spherical: false, periodic_z: false };
        Self { setup, transform, bases, geometry }
    }

    pub fn kernel(&self, file: &str) -> Kernel {
        self.bases.describe(self.transform.with_modes(Kernel::new(&format!("engine/solver/channel/{file}"))))
    }

    /// Sets the flag SLIP between modelled walls.
    pub fn slipping(&self, kernel: Kernel) -> Kernel {
        kernel.flag("SLIP", self.bases.slips)
    }

    /// The modes of each plane, this many deep.
    pub fn modes(&self, depth: usize) -> [u32; 3] {
        let [width, rows, _] = self.transform.spectral_size();
        [width, rows, depth as u32]
    }

    /// Runs a kernel that stores `fields` of each mode at each of `depth` places into `result`.
    pub fn form(&self, recorder: &mut Recorder, kernel: Kernel, depth: usize, fields: &str) -> Array {
        let result = recorder.scratch_fields(self.modes(depth), fields);
        recorder.dispatch(kernel.writes("result", &result), Domain::columns(self.modes(depth), 1));
        result
    }

    /// The coefficients of (u, v, w) in the φ.
    pub fn expand(&self, recorder: &mut Recorder, state: &Array) -> Array {
        let kernel = self.slipping(self.kernel("expand")).reads("state", state);
        self.form(recorder, kernel, self.bases.terms(), VELOCITY)
    }

    /// One field at points, from its Legendre or cosine coefficients.
    pub fn scalar_at_points(&self, recorder: &mut Recorder, coefficients: Array) -> Array {
        let planes = apply_along_z(recorder, &self.bases.series, &coefficients);
        drop(coefficients);
        self.transform.to_points(recorder, &planes, 1)
    }

    /// Tests with each φ the terms in each plane, or with `velocity` the three components there.
    pub fn test(&self, recorder: &mut Recorder, planes: Array, velocity: bool) -> Array {
        let half = self.geometry.planes.len().div_ceil(2);
        let kernel = self.slipping(self.kernel("fold")).flag("LOAD", velocity).reads("source", &planes);
        let folded = self.form(recorder, kernel, half, FOLDED);
        drop(planes);
        let tests = recorder.scratch_fields(self.modes(self.bases.terms()), "tests(x y z)");
        let (kernel, tiles) = self.bases.analysis(recorder, "analysis");
        let kernel = self.slipping(kernel);
        recorder
            .dispatch(kernel.reads("source", &folded).writes("result", &tests), Domain::columns(self.modes(tiles), 2));
        tests
    }

    /// The flow and its closure, from the modes in each plane.
    pub fn evaluate(&self, recorder: &mut Recorder, planes: Array) -> Evaluated {
        fourier::evaluate(recorder, (self.setup, self), &self.transform, planes, FLOW.into())
    }

    /// The explicit terms of the momentum equation tested with each φ, and those of the scalars if there are any.
    pub fn test_terms(&self, recorder: &mut Recorder, evaluated: Evaluated, stage: u32) -> (Array, Option<Array>) {
        let inverse = |plane: &Plane| [1.0 / plane.spacing[0], 1.0 / plane.spacing[1], 1.0 / plane.spacing[2], 0.0];
        let table = recorder.table(&self.geometry.planes.iter().map(inverse).collect::<Vec<_>>());
        let Evaluated { flow, scalars, closure } = evaluated;
        let kernel = self.geometry.with_flow(self.with_settings(Kernel::new("engine/solver/channel/momentum")), &flow);
        let kernel = terms::with_forces(kernel, &self.setup.parts.local_terms());
        let fluxes =
            [Some(Kernel::new("engine/solver/channel/terms/advection")), closure.map(|own| fourier::stress_flux(&own))];
        let terms = Terms {
            kernel: kernel.reads("inverse_spacings", &table).words(&[stage]),
            fluxes: &fluxes,
            fields: MOMENTUM.into(),
            scalar_lanes: 4,
            is_costly: fluxes[1].is_some(),
        };
        let rows = fourier::analyse_terms(recorder, (self.setup, &self.transform), terms, scalars.as_ref());
        let has_scalars = scalars.is_some();
        drop((flow, scalars, fluxes));
        let planes = self.transform.finish_forward(recorder, rows);
        let of_scalars = has_scalars.then(|| self.test_scalars(recorder, &planes, false));
        (self.test(recorder, planes, false), of_scalars)
    }

    /// Records `solver/channel/solve.wgsl` or `diagonal.wgsl` for so many unknowns, in the form that `complete` chooses and with the arrays that
    /// it binds.
    pub fn solve(
        &self,
        recorder: &mut Recorder,
        (tests, unknowns): (&Array, u32),
        complete: impl FnOnce(Kernel) -> Kernel,
    ) {
        if self.bases.slips {
            let kernel = complete(self.with_settings(self.kernel("diagonal")).reads("tests", tests));
            return recorder.dispatch(kernel, Domain::columns(self.modes(1), unknowns));
        }
        let factors = recorder.scratch(Shape::new(self.modes(self.bases.terms()), 2 * unknowns));
        let kernel = self.with_settings(self.kernel("solve")).reads("bands", &recorder.table(&self.bases.bands()));
        let kernel = complete(kernel.reads("tests", tests).writes("factors", &factors));
        recorder.dispatch(kernel, Domain::columns(self.modes(1), 2 * unknowns));
    }

    /// P = p + T33 at points, less its mean in each plane.
    pub fn pressure(&self, recorder: &mut Recorder, state: &Array, tests: &Array) -> Array {
        if self.bases.slips {
            let coefficients = recorder.scratch(Shape::new(self.modes(self.bases.terms()), 1));
            self.solve(recorder, (tests, 1), |kernel| {
                kernel.named("pressure").flag("PRESSURE", true).reads("state", state).writes("result", &coefficients)
            });
            return self.scalar_at_points(recorder, coefficients);
        }
        let rate = recorder.scratch_fields(state.shape.size(), state.names.first(2));
        self.solve(recorder, (tests, 2), |kernel| kernel.named("rate").reads("state", state).writes("result", &rate));
        let coefficients = recorder.scratch(Shape::new(self.modes(self.bases.degree + 1), 1));
        let kernel = self.with_settings(self.kernel("pressure")).reads("state", state).reads("rate", &rate);
        recorder
            .dispatch(kernel.reads("tests", tests).writes("result", &coefficients), Domain::columns(self.modes(1), 2));
        drop(rate);
        self.scalar_at_points(recorder, coefficients)
    }

    /// The plane means of `solver/channel/profiles.wgsl`.
    pub fn profiles(&self, recorder: &mut Recorder, flow: &Array, stress: Option<&Array>, pressure: &Array) -> Array {
        let means = self.geometry.flow_means(recorder, flow);
        let kernel =
            self.geometry.with_flow(Kernel::new("engine/solver/channel/profiles"), flow).reads("means", &means);
        let kernel =
            observe::with_stress(kernel, stress).reads("pressure", pressure).lanes_of("Profile", profile::MEMBERS);
        let kernel = if self.bases.slips { self.setup.control.with_settings(kernel) } else { kernel };
        self.geometry.plane_means(recorder, kernel, profile::QUADS as u32)
    }

    /// The modes in each plane of the velocity, ∂u/∂z and ∂v/∂z, and with `scalars` of those and their slopes along z.
    pub fn planes(&self, recorder: &mut Recorder, state: &Array, scalars: bool) -> Array {
        let (coefficients, own) = (self.expand(recorder, state), Fields::from("velocity(u v w) du_dz dv_dz"));
        let fields = if scalars { self.with_scalar_planes(own) } else { own };
        let planes = recorder.scratch_fields(self.modes(self.geometry.planes.len()), fields);
        let (kernel, tiles) = self.bases.synthesis(recorder, "synthesis");
        let kernel = self.slipping(kernel).reads("source", &coefficients).writes("result", &planes);
        recorder.dispatch(kernel, Domain::columns(self.modes(tiles), 1));
        if scalars {
            self.synthesise_scalars(recorder, state, &planes);
        }
        planes
    }

    /// The velocity at points.
    pub fn velocity(&self, recorder: &mut Recorder, state: &Array) -> Array {
        let planes = self.planes(recorder, state, false);
        self.transform.to_points(recorder, &planes, 3)
    }
}
