//! Subgrid closures. Each maps the resolved flow to a stress tensor, and knows nothing of any solver.

mod bardina;
mod catalog;
mod custom;
mod data;
mod flux;
mod geometry;
pub mod spiral_vortex;
mod stage;
pub mod stretched_vortex;
pub mod structure_integral;
mod verstappen;
pub mod voke;
pub mod vortex_spectrum;

#[cfg(test)]
mod tests;

use std::sync::Arc;

use serde_json::{Map, Value};

use crate::case::syntax::keys::Key;
use crate::error::Error;
use crate::gpu::{Array, Domain, Fields, Kernel, Recorder};
pub use catalog::{CLOSURES, FITTED};
pub use data::Data;
pub use flux::{FLUXES, Flux};
pub use geometry::{Filter, Geometry, Plane};
use stage::Stage;

/// The quads of `closure/flow.wgsl` at each point, of which a solver may leave out the last.
pub const FLOW: &str = "velocity strain vorticity";
/// The quads of `closure/subgrid.wgsl` at each point.
pub const STRESS: &str = "normal shear";

/// What a solver lends to a closure, besides the flow itself.
pub trait Resolved {
    fn geometry(&self) -> &Geometry;

    /// Gives a kernel the member's numbers, such as `viscosity()` and `constant(i)`, and `note_diffusion` and `note_mixing`.
    fn with_settings(&self, kernel: Kernel) -> Kernel;

    /// The solver's own derivative of collocated quads.
    fn derivative(&self, recorder: &mut Recorder, field: &Array, axis: usize) -> Array;
}

/// Which columns of the outputs a closure fills, besides the subgrid dissipation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gives {
    Nothing,
    Stress,
    EddyViscosity,
    /// An eddy viscosity and its coefficient.
    Dynamic,
    /// The subgrid energy, its spectrum and the share of clipped cells.
    SubgridEnergy,
}

#[derive(Debug)]
pub struct Closure {
    pub name: &'static str,
    pub formula: &'static str,
    pub source: &'static str,
    /// The options. Those marked per member are `constant(0u)`, `constant(1u)`, … in this order, unless `constants` is set.
    pub keys: &'static [Key],
    pub gives: Gives,
    /// Whether the closure needs more of the gradient than the strain.
    pub vorticity: bool,
    pub unstable_alone: bool,
    /// The power of `constant` to which the stress is proportional, if it is.
    pub power: Option<f64>,
    /// Records what the closure forms, filters and averages, and returns the kernel that defines `fn closure`.
    prepare: fn(&mut Stage) -> Kernel,
    constants: fn(&Model) -> Vec<f64>,
}

/// A closure with a value for each of its options.
#[derive(Clone, Debug)]
pub struct Model {
    pub closure: &'static Closure,
    pub options: Map<String, Value>,
    /// The WGSL of a custom closure.
    pub source: Option<String>,
    /// The arrays that it reads.
    pub data: Option<Arc<Data>>,
    /// The subgrid flux of each scalar.
    pub fluxes: Vec<Flux>,
}

impl Model {
    pub fn is_none(&self) -> bool {
        self.closure.gives == Gives::Nothing
    }

    /// Whether there is neither a stress nor a flux to form.
    pub fn is_idle(&self) -> bool {
        self.is_none() && self.fluxes.iter().all(|flux| *flux == Flux::None)
    }

    /// Whether it has an eddy viscosity, which limits an explicit step.
    pub fn is_diffusive(&self) -> bool {
        matches!(self.closure.gives, Gives::EddyViscosity | Gives::Dynamic)
    }

    /// Whether it is a user's closure with a loop, which may not end, or which a driver may cut short.
    pub fn has_user_loop(&self) -> bool {
        self.source.as_deref().is_some_and(crate::gpu::has_loop)
    }

    /// The file of a custom closure, and otherwise the closure's name.
    pub fn origin(&self) -> &str {
        self.options.get("path").and_then(Value::as_str).unwrap_or(self.closure.name)
    }

    pub fn cut_loops_error(&self) -> Error {
        Error::input(format!(
            "{}: its loops take more turns than this software adapter allows, which is 65,535 for all the cells of a \
             line together. Check that each loop ends, and otherwise use a GPU or Mesa 26",
            self.origin()
        ))
    }

    pub fn number(&self, key: &str) -> Option<f64> {
        self.options.get(key).and_then(Value::as_f64)
    }

    pub fn has(&self, key: &str, choice: &str) -> bool {
        self.options.get(key).is_some_and(|value| value == choice)
    }

    /// The numbers that may differ between members that share kernels.
    pub fn constants(&self) -> Vec<f64> {
        (self.closure.constants)(self)
    }

    fn listed_constants(&self) -> Vec<f64> {
        self.closure.keys.iter().filter(|key| key.per_member).filter_map(|key| self.number(key.name)).collect()
    }

    /// All that shapes the kernels.
    pub fn structure(&self) -> String {
        let fixed = self.closure.keys.iter().filter(|key| !key.per_member);
        let options: Vec<_> = fixed.map(|key| self.options.get(key.name)).collect();
        let parameters = custom::parameter_names(self);
        let fluxes: Vec<&str> = self.fluxes.iter().map(|flux| flux.name()).collect();
        format!(
            "{} {options:?} {parameters:?} {} {:?} {:?} {fluxes:?}",
            self.closure.name,
            self.has("j", "inf"),
            self.source,
            self.data.as_ref().map(|data| &data.fingerprint)
        )
    }

    /// The scalar filter width Δ for cells of these sides: eq 19 or eq 25 of Bardina et al.
    pub fn width(&self, spacing: [f64; 3]) -> f64 {
        let length = if self.has("length", "rms") {
            (spacing.iter().map(|side| side * side).sum::<f64>() / 3.0).sqrt()
        } else {
            spacing.iter().product::<f64>().cbrt()
        };
        self.number("width").unwrap_or(1.0) * length
    }

    fn is_spiral(&self) -> bool {
        self.closure.name == spiral_vortex::NAME
    }

    /// The wavenumber at which a modelled spectrum begins, in cells of these sides.
    pub fn cutoff(&self, spacing: [f64; 3]) -> f64 {
        std::f64::consts::PI / if self.is_spiral() { self.width(spacing) } else { spacing[2] }
    }

    /// The quads at each point that the solver must hand over.
    pub fn flow_fields(&self) -> Fields {
        let has_amd = self.fluxes.iter().any(|flux| matches!(flux, Flux::Amd { .. }));
        Fields::from(FLOW).first(if self.closure.vorticity || has_amd { 3 } else { 2 })
    }

    /// Records the box averages behind the spectrum beyond the cutoff, if the closure models one.
    pub fn record_spectrum(&self, recorder: &mut Recorder, geometry: &Geometry, stress: &Array) -> Option<Array> {
        let modelled = self.closure.gives == Gives::SubgridEnergy;
        modelled.then(|| vortex_spectrum::record_spectrum(recorder, geometry, stress, self.is_spiral()))
    }

    /// Records all that comes before the stress of `flow`, whose fields are `FLOW`. None if it is idle.
    pub fn prepare(&self, recorder: &mut Recorder, solver: &dyn Resolved, flow: &Array) -> Option<Prepared> {
        let part = (!self.is_idle()).then(|| Stage::new(recorder, self, solver, flow).prepare())?;
        let &Geometry { points, steps, reach, .. } = solver.geometry();
        Some(Prepared { part, points, steps: steps.map(|step| step * f64::from(reach)) })
    }
}

/// A closure that has only its pointwise formula left, which any kernel that visits the points can take in.
#[derive(Clone)]
pub struct Prepared {
    /// Defines `fn stress_here() -> Stress`.
    pub part: Kernel,
    points: [u32; 3],
    /// The distances to the neighbours of a point.
    steps: [f64; 3],
}

impl Prepared {
    /// Records the stress as an array, whose fields are `STRESS`.
    pub fn store(&self, recorder: &mut Recorder) -> Array {
        let stress = recorder.scratch_fields(self.points, STRESS);
        let kernel = self.part.clone().import("engine/closure/store").writes("stress", &stress);
        recorder.dispatch(kernel, Domain::planes(self.points, 1));
        stress
    }
}
