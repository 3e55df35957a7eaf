//! The subgrid fluxes of scalars, which are formed where the stress is.

use serde::Deserialize;

use super::{Closure, Filter, Gives, Model, Prepared, Resolved};
use crate::engine::parameter::{Parameter, Values};
use crate::gpu::{Array, Domain, Fields, Kernel, Recorder};

/// The function with which a custom closure gives its own flux.
pub const OWN_FLUX: &str = "scalar_flux";

/// Each flux with its formula and its options, in the order of `Flux`. g is the scalar's whole gradient.
pub const FLUXES: [(&str, &str, &[Parameter]); 6] = [
    (
        "vortex",
        "q = −(γΔ/2) K^(1/2) (I − e eᵀ) g (Pullin 2000, Phys. Fluids 12, 2311)",
        &[Parameter::new("gamma", Values::NonNegative, "γ").default("1")],
    ),
    (
        "eddy",
        "q = −(ν_e/Pr_t) g",
        &[Parameter::new("prandtl", Values::Positive, "The turbulent Prandtl number Pr_t").default("0.6")],
    ),
    ("dynamic", "q = −C Δ² |S| g, with C from Germano's identity (Moin et al. 1991, Phys. Fluids A 3, 2746)", &[]),
    (
        "amd",
        "q = −c max(−Σ Δ_k² ∂_k u_i g_k g_i, 0) g / |g|² (Abkar, Bae & Moin 2016)",
        &[Parameter::new("constant", Values::NonNegative, "c; with the closure `amd`, its own by default")
            .by_solver(super::catalog::AMD_CONSTANTS)],
    ),
    ("none", "q = 0", &[]),
    ("custom", "`fn scalar_flux` in the file of a custom closure", &[]),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Flux {
    Vortex,
    Eddy,
    Dynamic,
    Amd,
    None,
    Custom,
}

impl Flux {
    pub fn name(self) -> &'static str {
        match self {
            Self::Vortex => "vortex",
            Self::Eddy => "eddy",
            Self::Dynamic => "dynamic",
            Self::Amd => "amd",
            Self::None => "none",
            Self::Custom => "custom",
        }
    }

    /// The factor on the flux that follows from its parameter, if it has one.
    pub fn factor(self, parameter: Option<f64>) -> f64 {
        let value = parameter.unwrap_or(1.0);
        if self == Self::Eddy { value.recip() } else { value }
    }
}

impl Closure {
    /// The name of the flux that a scalar has by default.
    pub fn natural_flux(&self) -> &'static str {
        match self.gives {
            _ if self.name == "amd" => "amd",
            Gives::SubgridEnergy => "vortex",
            Gives::EddyViscosity => "eddy",
            Gives::Dynamic => "dynamic",
            Gives::Nothing | Gives::Stress => "none",
        }
    }
}

impl Model {
    /// Whether it is a custom closure with a flux of its own.
    pub fn has_own_flux(&self) -> bool {
        self.source().is_some_and(|source| crate::gpu::declares(source, OWN_FLUX))
    }

    /// What a flux needs that this closure does not give.
    pub fn lacks_for(&self, flux: Flux) -> Option<&'static str> {
        match flux {
            Flux::Vortex if self.closure.gives != Gives::SubgridEnergy => Some("a vortex closure"),
            Flux::Eddy if !self.is_diffusive() => Some("a closure with an eddy viscosity"),
            Flux::Custom if !self.has_own_flux() => Some("a custom closure whose file has `fn scalar_flux`"),
            _ => None,
        }
    }

    /// Whether the scalars must be stored at points before their fluxes can be formed.
    pub fn filters_scalars(&self) -> bool {
        self.fluxes.contains(&Flux::Dynamic)
    }

    /// The quads of an array of scalars at points: (θ, ∇θ) of each, and room for what a dynamic flux finds.
    pub fn scalar_fields(&self) -> Fields {
        let each = Fields::default().and((0..self.fluxes.len()).map(|index| format!("scalar_{index}")));
        each.and(self.filters_scalars().then(|| "diffusivities".to_owned()))
    }

    /// Gives a kernel the flag SCALARS and the constant SCALAR_COUNT, if there are any.
    pub fn with_scalars(&self, kernel: Kernel) -> Kernel {
        match self.fluxes.len() as u32 {
            0 => kernel,
            count => kernel.flag("SCALARS", true).unrolled("SCALAR_COUNT", count),
        }
    }

    /// Makes a closure define `fn subgrid_flux` too. `scalars` at points are needed if `filters_scalars`.
    pub fn mix(
        &self,
        recorder: &mut Recorder,
        solver: &dyn Resolved,
        [flow, scalars]: [&Array; 2],
        closure: Prepared,
    ) -> Prepared {
        let call = |flux: &Flux| format!("return {}_scalar_flux(cell, stress, scalar);", flux.name());
        let others = (0..).zip(&self.fluxes).filter(|(_, flux)| flux.name() != self.fluxes[0].name());
        let cases: String =
            others.map(|(index, flux)| format!("if scalar.index == {index}u {{ {} }} ", call(flux))).collect();
        let head = "fn flux_of(cell: Cell, stress: Stress, scalar: Scalar) -> ScalarFlux";
        let kernel = self.with_scalars(closure.part.import("engine/closure/mixing"));
        let kernel = kernel.code(&format!("{head} {{ {cases}{} }}", call(&self.fluxes[0])));
        let import = |kernel: Kernel, flux: &Flux| {
            let is_spiral = self.is_spiral() && matches!(flux, Flux::Vortex);
            kernel.import(&format!("engine/closure/fluxes/{}", flux.name())).flag("SPIRAL", is_spiral)
        };
        let mut part = self.fluxes.iter().fold(kernel, import);
        if self.filters_scalars() {
            self.record_dynamic(recorder, solver, flow, scalars);
            part = part.reads("scalars", scalars);
        }
        Prepared { part, ..closure }
    }

    /// Stores the diffusivity of the dynamic flux beside the scalars.
    fn record_dynamic(&self, recorder: &mut Recorder, solver: &dyn Resolved, flow: &Array, scalars: &Array) {
        let geometry = solver.geometry();
        let kernel = solver.with_settings(geometry.with_flow(Kernel::new("engine/closure/germano_flux"), flow));
        let (kernel, points) =
            (kernel.unrolled("SCALAR_COUNT", self.fluxes.len() as u32), Domain::planes(geometry.points, 1));
        let each = (0..3 * self.fluxes.len()).map(|index| format!("product_{index}"));
        let products = recorder.scratch_fields(geometry.points, Fields::from("velocity strain").and(each));
        let forming = kernel.clone().named("products").flag("PRODUCTS", true).reads("scalars", scalars);
        recorder.dispatch(forming.writes("products", &products), points);
        geometry.filter(recorder, &products, Filter::Trapezoid, 1.0);
        let summing = kernel.clone().named("sums").flag("GERMANO", true).reads("products", &products);
        let sums = geometry.average(recorder, summing.real("WIDTH_RATIO_SQUARED", geometry.test_ratio_squared()), 2);
        recorder.dispatch(kernel.reads("germano", &sums).updates("scalars", scalars), points);
    }

    /// Records for each of the `scalars` at points a quad of its subgrid flux and its subgrid variance.
    pub fn store_fluxes(&self, recorder: &mut Recorder, closure: &Prepared, scalars: &Array) -> Array {
        let fluxes = recorder.scratch_fields(closure.points, self.scalar_fields().first(self.fluxes.len() as u32));
        let kernel =
            closure.part.clone().named("fluxes").import("engine/closure/store_fluxes").reads("scalars", scalars);
        let kernel =
            kernel.flag("VORTICES", self.closure.gives == Gives::SubgridEnergy).reals("PLANE_STEPS", closure.steps);
        recorder.dispatch(kernel.writes("fluxes", &fluxes), Domain::planes(closure.points, 1));
        fluxes
    }
}
