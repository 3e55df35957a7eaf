//! The subgrid fluxes of scalars, which are formed where the stress is.

use serde::Deserialize;

use super::catalog::AMD_CONSTANTS;
use super::{Closure, Gives, Input, Model, Prepared, Resolved, TestFilter};
use crate::engine::parameter::{Parameter, Values};
use crate::gpu::{Array, Domain, Fields, Kernel, Recorder};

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
            .by_solver(AMD_CONSTANTS)],
    ),
    ("none", "q = 0", &[]),
    ("custom", "The closure's own: `fn scalar_flux` in a custom one, or q = −(1 + 2ℓ/Δ) ν_e g in `deardorff`", &[]),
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

    /// The WGSL statement that returns this flux.
    fn call(self) -> String {
        format!("return {}_scalar_flux(cell, stress, scalar);", self.name())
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
        if self.name == "amd" {
            return Flux::Amd.name();
        }
        match self.gives {
            Gives::SubgridEnergy => Flux::Vortex.name(),
            Gives::EddyViscosity => Flux::Eddy.name(),
            Gives::Dynamic => Flux::Dynamic.name(),
            Gives::Nothing | Gives::Stress => Flux::None.name(),
        }
    }
}

impl Model {
    /// Whether it is a script with a flux of its own.
    pub fn has_own_flux(&self) -> bool {
        self.script.as_ref().is_some_and(|script| script.outline.has_own_flux)
    }

    /// Whether a scalar takes that flux.
    pub(super) fn uses_own_flux(&self) -> bool {
        self.fluxes.contains(&Flux::Custom)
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

    pub(super) fn filters_scalars(&self) -> bool {
        self.fluxes.contains(&Flux::Dynamic)
    }

    /// The closure's own test filter, if it has one. Its width counts in spacings, whatever the closure's Δ.
    fn filter_of_dynamic_flux(&self) -> TestFilter {
        let TestFilter { kind, ratio, .. } = self.test_filter();
        TestFilter::new(kind, ratio, 1.0)
    }

    /// Whether the kernels of a staged closure need the scalars, even for the stress alone.
    pub fn script_reads_scalars(&self) -> bool {
        let Some(script) = self.staged_script() else { return false };
        self.uses_own_flux() || (!self.fluxes.is_empty() && script.outline.uses_any(&Input::OF_SCALARS))
    }

    /// Whether the scalars must be stored at points before the closure and the fluxes can be formed.
    pub fn needs_stored_scalars(&self) -> bool {
        self.filters_scalars() || self.script_reads_scalars()
    }

    fn scalar_count(&self) -> u32 {
        self.fluxes.len() as u32
    }

    /// The quads of an array of scalars at points: (θ, ∇θ) of each, and room for what a dynamic flux finds.
    pub fn scalar_fields(&self) -> Fields {
        let mut names: Vec<String> = (0..self.scalar_count()).map(|index| format!("scalar_{index}")).collect();
        if self.filters_scalars() {
            names.push("diffusivities".to_owned());
        }
        Fields::default().and(names)
    }

    /// Gives a kernel the flag SCALARS and the constant SCALAR_COUNT, if there are any.
    pub fn with_scalars(&self, kernel: Kernel) -> Kernel {
        if self.fluxes.is_empty() {
            return kernel;
        }
        kernel.flag("SCALARS", true).unrolled("SCALAR_COUNT", self.scalar_count())
    }

    /// The WGSL of `fn flux_of`, which calls each scalar's flux. Only those that differ from the first need a branch.
    fn flux_of(&self) -> String {
        let first = self.fluxes[0];
        let mut body = String::new();
        for (index, &flux) in self.fluxes.iter().enumerate() {
            if flux != first {
                body += &format!("if scalar.index == {index}u {{ {} }} ", flux.call());
            }
        }
        body += &first.call();
        format!("fn flux_of(cell: Cell, stress: Stress, scalar: Scalar) -> ScalarFlux {{ {body} }}")
    }

    /// Makes a closure define `fn subgrid_flux` too. `scalars` at points are needed if `filters_scalars`.
    pub fn mix(
        &self,
        recorder: &mut Recorder,
        solver: &dyn Resolved,
        [flow, scalars]: [&Array; 2],
        closure: Prepared,
    ) -> Prepared {
        let mut part = self.with_scalars(closure.part.import("engine/closure/mixing")).code(&self.flux_of());
        for &flux in &self.fluxes {
            let is_spiral = self.is_spiral() && flux == Flux::Vortex;
            let is_stored = flux == Flux::Custom && self.staged_script().is_some();
            let file = if is_stored { "stored" } else { flux.name() };
            part = part.import(&format!("engine/closure/fluxes/{file}")).flag("SPIRAL", is_spiral);
        }
        if self.filters_scalars() {
            self.record_dynamic(recorder, solver, flow, scalars);
            part = part.reads("scalars", scalars);
        }
        Prepared { part, ..closure }
    }

    /// Stores the diffusivity of the dynamic flux beside the scalars, by Germano's procedure.
    fn record_dynamic(&self, recorder: &mut Recorder, solver: &dyn Resolved, flow: &Array, scalars: &Array) {
        let geometry = solver.geometry();
        let points = Domain::planes(geometry.points, 1);
        let kernel = geometry.with_flow(Kernel::new("engine/closure/germano_flux"), flow);
        let kernel = solver.with_settings(kernel).unrolled("SCALAR_COUNT", self.scalar_count());

        // Each scalar has three quads to filter: (θ, g), uθ and |S| g.
        let of_scalars = (0..3 * self.scalar_count()).map(|index| format!("product_{index}"));
        let products = recorder.scratch_fields(geometry.points, Fields::from("velocity strain").and(of_scalars));
        let forming = kernel.clone().named("products").flag("PRODUCTS", true).reads("scalars", scalars);
        recorder.dispatch(forming.writes("products", &products), points);
        let filter = self.filter_of_dynamic_flux();
        filter.apply(recorder, geometry, &products, 0..products.shape.fields);

        // One quad holds L·M of each scalar, and another M·M.
        let summing = kernel
            .clone()
            .named("sums")
            .flag("GERMANO", true)
            .reads("products", &products)
            .real("WIDTH_RATIO_SQUARED", filter.mean_ratio_squared(geometry));
        let contractions = geometry.average(recorder, summing, 2);
        recorder.dispatch(kernel.reads("germano", &contractions).updates("scalars", scalars), points);
    }

    /// Records for each of the `scalars` at points a quad of its subgrid flux and its subgrid variance.
    pub fn store_fluxes(&self, recorder: &mut Recorder, closure: &Prepared, scalars: &Array) -> Array {
        let fluxes = recorder.scratch_fields(closure.points, self.scalar_fields().first(self.scalar_count()));
        let kernel = closure
            .part
            .clone()
            .named("fluxes")
            .import("engine/closure/store_fluxes")
            .reads("scalars", scalars)
            .flag("VORTICES", self.closure.gives == Gives::SubgridEnergy)
            .reals("PLANE_STEPS", closure.steps)
            .writes("fluxes", &fluxes);
        recorder.dispatch(kernel, Domain::planes(closure.points, 1));
        fluxes
    }
}
