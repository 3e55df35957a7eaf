//! The gradients, the fluxes that take their places, and the divergence of those.

use super::lines::Operator::{self, DerivativeDown, DerivativeUp, MeanDown, MeanUp};
use super::lines::{LineJob, Store};
use super::{CompactSolver, with_gradients};
use crate::engine::closure::Resolved;
use crate::engine::solver::scalar_names;
use crate::engine::solver::terms::with_fluxes;
use crate::gpu::{Access, Array, Fields, Kernel, Recorder};

/// In an array of gradients, the field of the velocity along its axis at the centres.
const CENTRED: u32 = 3;

/// What the flux of momentum has besides advection.
pub struct FluxTerms {
    pub stress: Option<Array>,
    pub is_viscous: bool,
    pub pressure_guess: Option<Kernel>,
}

pub struct StaggeredFluxes {
    /// For each axis, the flux of each component along it.
    along: [Array; 3],
    /// Skew-symmetric form: ½ u_a ∂u_c/∂x_a as the field a_c, where the flux lies.
    convective: Option<Array>,
}

/// A job for each component, from the field `first` on. The one that points along `axis` takes the operator `normal`,
/// and the others take `tangential`.
fn component_jobs(axis: usize, normal: Operator, tangential: Operator, first: u32) -> Vec<LineJob> {
    let mut jobs = Vec::new();
    for component in 0..3 {
        let operator = if component == axis as u32 { normal } else { tangential };
        jobs.push(LineJob::new(operator, first + component, component));
    }
    jobs
}

fn term(name: &str) -> Kernel {
    Kernel::new(&format!("engine/solver/compact/terms/{name}"))
}

impl CompactSolver<'_> {
    /// For each axis a: ∂u/∂x_a, ∂v/∂x_a and ∂w/∂x_a where their fluxes lie, u_a at the centre, and the scalars on the
    /// faces.
    pub(super) fn gradients(&self, recorder: &mut Recorder) -> [Array; 3] {
        [0, 1, 2].map(|axis| self.gradients_along(recorder, axis))
    }

    fn gradients_along(&self, recorder: &mut Recorder, axis: usize) -> Array {
        let fields = Fields::from("slopes(u v w) centred").and(scalar_names(2 * self.setup.scalar_count()));
        let result = self.scratch(recorder, fields);
        let mut jobs = component_jobs(axis, DerivativeDown, DerivativeUp, 0);
        jobs.push(LineJob::new(MeanDown, axis as u32, CENTRED));
        for scalar in self.scalar_places() {
            jobs.push(LineJob::new(DerivativeUp, scalar.in_state, scalar.slope));
            jobs.push(LineJob::new(MeanUp, scalar.in_state, scalar.value));
        }
        self.lines.apply(recorder, axis, &self.state, &result, &jobs, Store::Set);
        result
    }

    /// Turns the gradients into fluxes, in place: first the normal ones at the centres, then the shears on the edges.
    pub(super) fn fluxes(
        &self,
        recorder: &mut Recorder,
        gradients: [Array; 3],
        terms: FluxTerms,
        stage: u32,
    ) -> StaggeredFluxes {
        let convective = self.is_skew_symmetric.then(|| self.scratch(recorder, "x_u x_v x_w y_u y_v y_w z_u z_v z_w"));
        let fluxes = StaggeredFluxes { along: gradients, convective };
        let advection = Some(term("advection"));
        let viscosity = terms.is_viscous.then(|| term("viscosity"));
        let normal_stress = terms.stress.as_ref().map(|stress| term("normal_stress").reads("stress", stress));
        let shear_stress = terms.stress.as_ref().map(|stress| term("shear_stress").reads("stress", stress));

        let normal_terms = [advection.clone(), viscosity.clone(), normal_stress, terms.pressure_guess];
        let normal = self
            .flux_kernel("normal_flux", &fluxes, &normal_terms)
            .reals("INVERSE_SPACING", self.lines.spacing.map(f64::recip))
            .words(&[stage]);
        self.each_quad(recorder, normal);

        let edges = self.edge_velocities(recorder);
        let shear = self.flux_kernel("shear_flux", &fluxes, &[viscosity, shear_stress, advection]);
        self.each_quad(recorder, shear.reads("edges", &edges));
        fluxes
    }

    /// A kernel that sums these terms, in this order, into the arrays of the fluxes.
    fn flux_kernel(&self, file: &str, fluxes: &StaggeredFluxes, terms: &[Option<Kernel>]) -> Kernel {
        let mut kernel = with_gradients(self.with_settings(self.kernel(file)), &fluxes.along, Access::Update);
        if let Some(convective) = &fluxes.convective {
            kernel = kernel.flag("SKEW", true).updates("convective", convective);
        }
        with_fluxes(kernel, terms)
    }

    /// Each component, moved along each other axis to the edges.
    fn edge_velocities(&self, recorder: &mut Recorder) -> Array {
        let edges = self.scratch(recorder, "v_xy w_xz u_xy w_yz u_xz v_yz");
        for (axis, [first, second]) in [[1, 2], [0, 2], [0, 1]].into_iter().enumerate() {
            let field = 2 * axis as u32;
            let jobs = [LineJob::new(MeanUp, first, field), LineJob::new(MeanUp, second, field + 1)];
            self.lines.apply(recorder, axis, &self.state, &edges, &jobs, Store::Set);
        }
        edges
    }

    /// Subtracts the divergence of the fluxes and any convective terms from `result`, or from zero if `afresh`.
    pub(super) fn subtract_divergence(
        &self,
        recorder: &mut Recorder,
        fluxes: StaggeredFluxes,
        result: &Array,
        afresh: bool,
    ) {
        for (axis, flux) in fluxes.along.iter().enumerate() {
            let mut derivatives = component_jobs(axis, DerivativeUp, DerivativeDown, 0);
            let mut scalar_convection = Vec::new();
            // A scalar's flux has taken the place of its slope, and its convective term that of its value.
            for scalar in self.scalar_places() {
                derivatives.push(LineJob::new(DerivativeDown, scalar.slope, scalar.in_state));
                scalar_convection.push(LineJob::new(MeanDown, scalar.value, scalar.in_state));
            }
            let store = if afresh && axis == 0 { Store::SetNegative } else { Store::Subtract };
            self.lines.apply(recorder, axis, flux, result, &derivatives, store);
            if !scalar_convection.is_empty() {
                self.lines.apply(recorder, axis, flux, result, &scalar_convection, Store::Subtract);
            }
            if let Some(convective) = &fluxes.convective {
                let convection = component_jobs(axis, MeanUp, MeanDown, 3 * axis as u32);
                self.lines.apply(recorder, axis, convective, result, &convection, Store::Subtract);
            }
        }
    }
}
