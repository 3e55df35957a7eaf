//! A grid on which the channel's modes are evaluated: the effective one, or the finer one that de-aliases products.

use std::f64::consts::PI;

use super::bases::{Bases, apply_along_z};
use super::{profile, stabiliser};
use crate::case::{Solver, Spec};
use crate::closure::{Geometry, Plane, Prepared, Resolved};
use crate::fft::real::RealTransform;
use crate::fft::{sizes, transfer};
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape};
use crate::solver::{Setup, VELOCITY, fourier, observe, terms};

/// The lanes of `solver/channel/momentum.wgsl`.
const MOMENTUM: &str = "convection(x y z) xy xx yy xz yz";
/// What the even and the odd φ see of the terms that are tested with φ, and of those that are tested with φ′.
const FOLDED: &str =
    "even(even_x even_y even_z) even_shears(even_xz even_yz) odd(odd_x odd_y odd_z) odd_shears(odd_xz odd_yz)";

/// The points on which products and statistics are formed.
pub fn working_points(spec: &Spec) -> [u32; 3] {
    let [x, y, z] = spec.grid;
    match spec.solver {
        Solver::Channel { dealias: true, .. } => {
            [sizes::padded(x), sizes::padded(y), (3 * (z - 1)).div_ceil(4) * 2 + 1]
        }
        _ => spec.grid,
    }
}

pub struct Level<'a> {
    setup: Setup<'a>,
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
            .real("PLANAR_SQUARE", self.geometry.stiffness([x, y, f64::INFINITY]))
            .real("EXPLICIT_SHARE", 1.0 / stabiliser::LONGER_STEP)
    }

    fn derivative(&self, recorder: &mut Recorder, field: &Array, axis: usize) -> Array {
        match axis {
            2 => apply_along_z(recorder, &self.bases.grid.differentiation(), field),
            _ => transfer::derivative(recorder, field, axis, self.geometry.steps[axis]),
        }
    }
}

impl<'a> Level<'a> {
    pub fn new(setup: Setup<'a>, points: [u32; 3]) -> Self {
        let (spec, count) = (setup.spec, points[2] as usize);
        let bases = Bases::new(spec.grid[2] as usize - 1, count);
        let (z, [dx, dy, _]) = (&bases.grid.nodes, spec.scaled_spacing());
        // Δ stays the spacing of the retained modes on a finer grid.
        let coarsening = (count - 1) as f64 / bases.degree as f64;
        let plane = |index: usize| {
            let (below, above) = (index.saturating_sub(1), (index + 1).min(count - 1));
            let spacing = [dx, dy, coarsening * (z[above] - z[below]) / (above - below) as f64];
            let at_wall = index == 0 || index + 1 == count;
            let gaps = if at_wall { [f64::INFINITY; 2] } else { [z[above] - z[index], z[index] - z[below]] };
            Plane { spacing, gaps, wall_distance: 1.0 - z[index].abs() }
        };
        let geometry = Geometry {
            points,
            steps: [0, 1, 2].map(|axis| spec.scaled_domain()[axis] / f64::from(points[axis])),
            reach: 1,
            planes: (0..count).map(plane).collect(),
            weights: bases.grid.weights.iter().map(|weight| weight / 2.0).collect(),
            highest_phase: PI,
        };
        let units = spec.lowest_wavenumbers();
        let transform = RealTransform { modes: spec.grid, points, units, spherical: false, periodic_z: false };
        Self { setup, transform, bases, geometry }
    }

    pub fn kernel(&self, file: &str) -> Kernel {
        self.bases.describe(self.transform.with_modes(Kernel::new(&format!("solver/channel/{file}"))))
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
        self.form(recorder, self.kernel("expand").reads("state", state), self.bases.terms(), VELOCITY)
    }

    /// One field at points, from its Legendre coefficients.
    pub fn scalar_at_points(&self, recorder: &mut Recorder, coefficients: Array) -> Array {
        let planes = apply_along_z(recorder, &self.bases.legendre, &coefficients);
        drop(coefficients);
        self.transform.to_points(recorder, &planes, 1)
    }

    /// Tests with each φ the terms in each plane, or with `velocity` the three components there.
    pub fn test(&self, recorder: &mut Recorder, planes: Array, velocity: bool) -> Array {
        let kernel = self.kernel("fold").flag("LOAD", velocity).reads("source", &planes);
        let folded = self.form(recorder, kernel, self.geometry.planes.len().div_ceil(2), FOLDED);
        drop(planes);
        self.bases.analysis(recorder, &folded)
    }

    /// The explicit terms of the momentum equation, tested with each φ.
    pub fn test_momentum(&self, recorder: &mut Recorder, flow: Array, closure: Option<Prepared>, stage: u32) -> Array {
        let inverse = |plane: &Plane| [1.0 / plane.spacing[0], 1.0 / plane.spacing[1], 1.0 / plane.spacing[2], 0.0];
        let table = recorder.table(&self.geometry.planes.iter().map(inverse).collect::<Vec<_>>());
        let kernel = self.geometry.with_flow(self.with_settings(Kernel::new("solver/channel/momentum")), &flow);
        let fluxes = [
            Some(Kernel::new("solver/channel/terms/advection")),
            closure.map(|closure| fourier::stress_flux(&closure)),
        ];
        let kernel = terms::with_forces(terms::with_fluxes(kernel, &fluxes), &terms::forces(self.setup.case, None));
        let kernel = kernel.reads("inverse_spacings", &table).words(&[stage]);
        let rows = fourier::analyse_terms(recorder, &self.transform, kernel, MOMENTUM.into(), fluxes[1].is_some());
        drop((flow, fluxes));
        let planes = self.transform.finish_forward(recorder, rows);
        self.test(recorder, planes, false)
    }

    /// Records `solver/channel/solve.wgsl` in the form that `complete` chooses, with the arrays that it binds.
    pub fn solve(&self, recorder: &mut Recorder, tests: &Array, complete: impl FnOnce(Kernel) -> Kernel) {
        let factors = recorder.scratch(Shape::new(self.modes(self.bases.terms()), 4));
        let kernel = self.with_settings(self.kernel("solve")).reads("bands", &recorder.table(&self.bases.bands()));
        let kernel = complete(kernel.reads("tests", tests).writes("factors", &factors));
        recorder.dispatch(kernel, Domain::columns(self.modes(1), 4));
    }

    /// P = p + T33 at points, less its mean in each plane.
    pub fn pressure(&self, recorder: &mut Recorder, state: &Array, tests: &Array) -> Array {
        let rate = recorder.scratch(state.shape).named(state.names.clone());
        self.solve(recorder, tests, |kernel| kernel.named("rate").reads("state", state).writes("result", &rate));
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
        let kernel = self.geometry.with_flow(Kernel::new("solver/channel/profiles"), flow).reads("means", &means);
        let kernel =
            observe::with_stress(kernel, stress).reads("pressure", pressure).lanes_of("Profile", profile::MEMBERS);
        self.geometry.plane_means(recorder, kernel, profile::QUADS)
    }

    /// The modes of the state in each plane.
    pub fn planes(&self, recorder: &mut Recorder, state: &Array) -> Array {
        let coefficients = self.expand(recorder, state);
        self.bases.synthesis(recorder, &coefficients)
    }

    /// The velocity at points.
    pub fn velocity(&self, recorder: &mut Recorder, state: &Array) -> Array {
        let planes = self.planes(recorder, state);
        self.transform.to_points(recorder, &planes, 3)
    }
}
