//! The right-hand side: gradients and fluxes.

use super::lines::Operator::{self, DerivativeDown, DerivativeUp, MeanDown, MeanUp};
use super::lines::{Job, Store};
use super::scalars::SUBGRID_FLUXES;
use super::{Compact, with_gradients};
use crate::engine::closure::{Prepared, Resolved};
use crate::engine::solver::scalar_names;
use crate::engine::solver::terms::with_fluxes;
use crate::gpu::{Access, Array, Fields, Kernel, Recorder};

/// Of the edge fields (12, 13, 23), those that are staggered along each axis.
const EDGES_ALONG: [[u32; 2]; 3] = [[0, 1], [0, 2], [1, 2]];

pub struct Fluxes {
    /// For each axis, the flux of each component along it.
    along: [Array; 3],
    /// Skew-symmetric form: ½ u_a ∂u_c/∂x_a as the field a_c, where the flux lies.
    convective: Option<Array>,
}

/// One job for each component, which takes `own` if it points along `axis` and `other` if not.
fn component_jobs(axis: usize, [own, other]: [Operator; 2], first: u32) -> Vec<Job> {
    (0..3).map(|part| (if part == axis as u32 { own } else { other }, first + part, part)).collect()
}

impl Compact<'_> {
    /// For each axis a: ∂u/∂x_a, ∂v/∂x_a and ∂w/∂x_a where their fluxes lie, u_a at the centre, and the scalars on the faces.
    pub(super) fn gradients(&self, recorder: &mut Recorder) -> [Array; 3] {
        [0, 1, 2].map(|axis| {
            let fields = Fields::from("slopes(u v w) centred").and(scalar_names(2 * self.setup.scalars()));
            let (result, mut jobs) =
                (self.scratch(recorder, fields), component_jobs(axis, [DerivativeDown, DerivativeUp], 0));
            jobs.push((MeanDown, axis as u32, 3));
            jobs.extend(self.to_faces());
            self.lines.apply(recorder, axis, [&self.state, &result], &jobs, Store::Set);
            result
        })
    }

    /// Moves the first `triples` of `fields`, each (12, 13, 23), between edges and centres, in place. Any scalars' fluxes
    /// in it go to the faces.
    fn shift_shears(&self, recorder: &mut Recorder, fields: &Array, triples: u32, mean: Operator) {
        for (axis, edges) in EDGES_ALONG.iter().enumerate() {
            let moved = (0..triples).flat_map(|triple| edges.map(|edge| 3 * triple + edge));
            let mut jobs: Vec<Job> = moved.map(|field| (mean, field, field)).collect();
            jobs.extend(self.fluxes_to_faces(axis as u32).filter(|_| fields.shape.fields > SUBGRID_FLUXES));
            self.lines.apply(recorder, axis, [fields, fields], &jobs, Store::Set);
        }
    }

    /// The flow of `closure/flow.wgsl` at the centres.
    pub(super) fn flow(&self, recorder: &mut Recorder, gradients: &[Array; 3], fields: Fields) -> Array {
        let (count, has_vorticity) = (fields.count(), fields.find("vorticity").is_some());
        let shears = self.scratch(recorder, Fields::from("strain(xy xz yz) spin(z y x)").first(3 * (count - 1)));
        let kernel =
            |file: &str| with_gradients(self.kernel(file), gradients, Access::Read).flag("VORTICITY", has_vorticity);
        self.each_quad(recorder, kernel("shears").writes("shears", &shears));
        self.shift_shears(recorder, &shears, count - 1, MeanDown);
        let flow = recorder.scratch_fields(self.geometry.points, fields);
        self.each_quad(recorder, kernel("flow").reads("shears", &shears).writes("flow", &flow));
        flow
    }

    /// The subgrid stress: its shears on the edges, and its normal parts at the centres. With `scalars` at points, their
    /// subgrid fluxes on the faces follow.
    pub(super) fn stress(
        &self,
        recorder: &mut Recorder,
        closure: Prepared,
        scalars: Option<Array>,
        stage: u32,
    ) -> Array {
        let fluxes = scalar_names(if scalars.is_some() { 3 * self.setup.scalars() } else { 0 });
        let stress = self.scratch(recorder, Fields::from("shear(xy xz yz) normal(xx yy zz)").and(fluxes));
        let kernel = self.kernel("stress").named(self.setup.model.closure.name).include(&closure.part);
        let kernel = scalars
            .iter()
            .fold(kernel, |kernel, own| kernel.reads("scalars", own).uint("SUBGRID_FLUXES", SUBGRID_FLUXES));
        self.each_quad(recorder, kernel.writes("result", &stress).words(&[stage]));
        self.shift_shears(recorder, &stress, 1, MeanUp);
        stress
    }

    /// Each component, moved along each other axis to the edges.
    fn edge_velocities(&self, recorder: &mut Recorder) -> Array {
        let edges = self.scratch(recorder, "v_xy w_xz u_xy w_yz u_xz v_yz");
        for axis in 0..3 {
            let jobs: Vec<Job> =
                (0..3).filter(|&part| part != axis).zip(2 * axis..).map(|(from, to)| (MeanUp, from, to)).collect();
            self.lines.apply(recorder, axis as usize, [&self.state, &edges], &jobs, Store::Set);
        }
        edges
    }

    /// Turns the gradients into fluxes, in place: first the normal ones at the centres, then the shears on the edges. Besides
    /// advection and any stress, they have the terms of viscosity and of a guess of the pressure that are given.
    pub(super) fn fluxes(
        &self,
        recorder: &mut Recorder,
        along: [Array; 3],
        stress: Option<Array>,
        [viscosity, guess]: [Option<Kernel>; 2],
        stage: u32,
    ) -> Fluxes {
        let convective = self.skew_symmetric.then(|| self.scratch(recorder, "x_u x_v x_w y_u y_v y_w z_u z_v z_w"));
        let kernel = |file: &str, terms: &[Option<Kernel>]| {
            let kernel = with_gradients(self.with_settings(self.kernel(file)), &along, Access::Update);
            let skew = |kernel: Kernel, array| kernel.flag("SKEW", true).updates("convective", array);
            with_fluxes(convective.iter().fold(kernel, skew), terms)
        };
        let term = |name: &str| Some(Kernel::new(&format!("engine/solver/compact/terms/{name}")));
        let stress_term = |name: &str| Some(term(name)?.reads("stress", stress.as_ref()?));
        let normal =
            kernel("normal_flux", &[term("advection"), viscosity.clone(), stress_term("normal_stress"), guess]);
        let normal = normal.reals("INVERSE_SPACING", self.lines.spacing.map(f64::recip)).words(&[stage]);
        self.each_quad(recorder, normal);

        let shear_stress = stress_term("shear_stress");
        let edges = self.edge_velocities(recorder);
        let shear = kernel("shear_flux", &[viscosity, shear_stress, term("advection")]);
        self.each_quad(recorder, shear.reads("edges", &edges));
        Fluxes { along, convective }
    }

    /// Subtracts the divergence of the fluxes from `result`, or from zero if `afresh`.
    pub(super) fn subtract_divergence(&self, recorder: &mut Recorder, fluxes: Fluxes, result: &Array, afresh: bool) {
        for (axis, flux) in fluxes.along.iter().enumerate() {
            let store = if afresh && axis == 0 { Store::SetNegative } else { Store::Subtract };
            let mut jobs = component_jobs(axis, [DerivativeUp, DerivativeDown], 0);
            jobs.extend(self.scalar_places().map(|(own, face)| (DerivativeDown, face, own)));
            self.lines.apply(recorder, axis, [flux, result], &jobs, store);
            let jobs: Vec<Job> = self.scalar_places().map(|(own, face)| (MeanDown, face + 1, own)).collect();
            if !jobs.is_empty() {
                self.lines.apply(recorder, axis, [flux, result], &jobs, Store::Subtract);
            }
            if let Some(convective) = &fluxes.convective {
                let jobs = component_jobs(axis, [MeanUp, MeanDown], 3 * axis as u32);
                self.lines.apply(recorder, axis, [convective, result], &jobs, Store::Subtract);
            }
        }
    }
}
