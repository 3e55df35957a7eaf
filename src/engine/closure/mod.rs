//! Subgrid closures. Each maps the resolved flow to a stress tensor, and knows nothing of any solver.

mod bardina;
mod catalog;
mod data;
mod flux;
mod geometry;
mod memory;
pub mod options;
mod script;
pub mod spiral_vortex;
mod stage;
pub mod stretched_vortex;
pub mod structure_integral;
mod test_filter;
mod verstappen;
pub mod voke;
pub mod vortex_spectrum;

#[cfg(test)]
mod tests;

use std::f64::consts::PI;
use std::hash::{Hash, Hasher};

use super::parameter::Parameter;
use crate::gpu::{Array, Domain, Fields, Kernel, Recorder, has_loop};
pub use catalog::{CLOSURES, COHERENT_STRUCTURE, FITTED, TEST_FILTERS};
pub use data::{ClosureData, DataArray};
pub use flux::{FLUXES, Flux};
pub use geometry::{Filter, Geometry, Plane};
use options::{Average, Damping, Length, Options, Refresh, Strain};
pub use script::library::source as library_source;
pub use script::memory::resampled as resampled_memory;
pub use script::{CUSTOM, Diagnostic, DiagnosticQuads, LATER_MEMBERS, MOST_CONSTANTS, OwnField, Script, ScriptFault};
use script::{Input, Outline, StagedPasses};
use stage::ClosureStage;
pub use test_filter::TestFilter;

/// The quads of `shaders/engine/closure/flow.wgsl` at each point, of which a solver may leave out the last.
pub const FLOW: &str = "velocity strain vorticity";
/// The quads of `shaders/engine/closure/subgrid.wgsl` at each point.
pub const STRESS: &str = "normal shear";

/// What a solver lends to a closure, besides the flow itself.
pub trait Resolved {
    fn geometry(&self) -> &Geometry;

    /// Gives a kernel the member's numbers, such as `viscosity()` and `constant(i)`, and `note_diffusion` and
    /// `note_mixing`.
    fn with_settings(&self, kernel: Kernel) -> Kernel;

    /// Gives a kernel the settings and `clocks`.
    fn with_clock(&self, kernel: Kernel) -> Kernel;

    /// The solver's own derivative of collocated quads.
    fn derivative(&self, recorder: &mut Recorder, field: &Array, axis: usize) -> Array;
}

/// When a closure is evaluated. It matters only to one with fields or diagnostics of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    /// For the Runge-Kutta stage with this index.
    Stage(u32),
    /// For a measurement or an output, which changes nothing.
    BetweenSteps,
}

/// The arrays at points from which a closure is evaluated.
#[derive(Clone)]
pub struct ClosureInputs {
    /// Its fields are `FLOW`.
    pub flow: Array,
    /// With the fields of `Model::scalar_fields`. They are needed only if `Model::script_reads_scalars`.
    pub scalars: Option<Array>,
    /// The closure's own fields, if it has any.
    pub memory: Option<Array>,
    pub moment: Moment,
}

impl ClosureInputs {
    /// Those of a closure that reads nothing else.
    pub fn of_flow(flow: &Array) -> Self {
        Self { flow: flow.clone(), scalars: None, memory: None, moment: Moment::BetweenSteps }
    }
}

/// Which columns of the outputs a closure fills, besides the subgrid dissipation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gives {
    Nothing,
    /// A stress that has no eddy viscosity.
    Stress,
    EddyViscosity,
    /// An eddy viscosity and its coefficient.
    Dynamic,
    /// The subgrid energy, its spectrum and the share of clipped cells.
    SubgridEnergy,
}

impl Gives {
    pub fn has_eddy_viscosity(self) -> bool {
        matches!(self, Self::EddyViscosity | Self::Dynamic)
    }
}

/// How much of the flow the stress at one point follows from. The less it is, the more passes one kernel can make.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    Point,
    /// The point and its neighbours along x and y.
    Plane,
    /// The closure needs the flow in memory, as it does for any kernel of its own.
    Whole,
}

/// An entry of the catalog.
#[derive(Debug)]
pub struct Closure {
    pub name: &'static str,
    pub formula: &'static str,
    /// The paper that it comes from.
    pub source: &'static str,
    /// The options. Those marked per member are `constant(0u)`, `constant(1u)`, … in this order, unless `constants` is
    /// set.
    pub parameters: &'static [Parameter],
    pub gives: Gives,
    /// Whether the closure needs more of the gradient than the strain.
    pub vorticity: bool,
    /// That with its default options.
    reach: Reach,
    /// Whether it drains too little energy to keep a run stable.
    pub unstable_alone: bool,
    /// The power of `constant` to which the stress is proportional, if it is.
    pub power: Option<f64>,
    /// Records what the closure forms, filters and averages, and returns the kernel that defines `fn closure`.
    prepare: fn(&mut ClosureStage) -> Kernel,
    /// Turns a member's parameters into the constants that its kernels read.
    pub constants: fn(&[f64]) -> Vec<f64>,
}

impl Closure {
    /// Whether it is one of the library's that has fields of its own.
    pub fn has_memory(&self) -> bool {
        let source = library_source(self.name, &Options::default());
        source.is_some_and(|source| Outline::of(source).is_ok_and(|outline| outline.has_memory()))
    }
}

/// No two closures have one name.
impl PartialEq for Closure {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Closure {}

impl Hash for Closure {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.name.hash(hasher);
    }
}

/// A closure with all that shapes its kernels. Its constants are each member's own, and are not here.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Model {
    pub closure: &'static Closure,
    pub options: Options,
    pub refresh: Refresh,
    /// The code of a custom closure, or of one in the library that is written alike.
    pub script: Option<Script>,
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

    /// Whether the stress and the fluxes of a step's first stage serve its later ones too.
    pub fn is_kept(&self) -> bool {
        self.refresh == Refresh::Step && !self.is_idle()
    }

    /// Whether it has an eddy viscosity, which limits an explicit step.
    pub fn is_diffusive(&self) -> bool {
        self.closure.gives.has_eddy_viscosity()
    }

    /// Whether it needs the friction velocity, as damping does, and as a user's closure may.
    fn needs_friction(&self, geometry: &Geometry) -> bool {
        geometry.has_walls() && (self.options.damping == Damping::VanDriest || self.source().is_some())
    }

    /// Whether `shaders/engine/closure/evaluate.wgsl` reads the flow's homogeneous averages.
    fn needs_means(&self, geometry: &Geometry) -> bool {
        // Where the fluid sticks to the walls, the friction follows from the mean shear there.
        let needs_wall_shear = self.needs_friction(geometry) && !geometry.slips;
        needs_wall_shear || self.options.average == Average::Homogeneous || self.options.strain == Strain::Fluctuating
    }

    /// That of the stress and of the scalars' fluxes together.
    pub fn reach(&self, geometry: &Geometry) -> Reach {
        let has_neighbours_along_z = self.options.average == Average::Spherical;
        let may_ask_for_neighbours = self.source().is_some_and(|source| source.contains("neighbour"));
        let has_own_kernels = self.needs_means(geometry) || self.filters_scalars() || self.staged_script().is_some();
        if has_own_kernels || has_neighbours_along_z || may_ask_for_neighbours {
            return Reach::Whole;
        }
        self.closure.reach
    }

    /// The WGSL of a custom closure.
    pub fn source(&self) -> Option<&str> {
        self.script.as_ref().filter(|_| self.closure.name == CUSTOM).map(|script| &*script.source)
    }

    /// Its script, if that runs in kernels of its own.
    fn staged_script(&self) -> Option<&Script> {
        self.script.as_ref().filter(|script| script.outline.is_staged())
    }

    /// What it reports, in the order of their lanes.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        self.script.as_ref().map_or(&[], |script| &script.outline.diagnostics)
    }

    pub fn diagnostic_quads(&self) -> usize {
        self.diagnostics().len().div_ceil(4)
    }

    /// Whether it is a user's closure with a loop, which may not end, or which a driver may cut short.
    pub fn has_user_loop(&self) -> bool {
        self.source().is_some_and(has_loop)
    }

    /// The scalar filter width Δ for cells of these sides: eq 19 or eq 25 of Bardina et al.
    pub fn width(&self, spacing: [f64; 3]) -> f64 {
        let length = if self.options.length == Length::Rms {
            (spacing.iter().map(|side| side * side).sum::<f64>() / 3.0).sqrt()
        } else {
            spacing.iter().product::<f64>().cbrt()
        };
        self.options.width_in_spacings() * length
    }

    fn is_spiral(&self) -> bool {
        self.closure.name == spiral_vortex::NAME
    }

    /// The wavenumber at which a modelled spectrum begins, in cells of these sides.
    pub fn cutoff(&self, spacing: [f64; 3]) -> f64 {
        let length = if self.is_spiral() { self.width(spacing) } else { spacing[2] };
        PI / length
    }

    /// The quads at each point that the solver must hand over.
    pub fn flow_fields(&self) -> Fields {
        let is_read = self.staged_script().map_or(self.closure.vorticity, |script| script.outline.needs_vorticity);
        let needs_vorticity = is_read || self.fluxes.contains(&Flux::Amd);
        Fields::from(FLOW).first(if needs_vorticity { 3 } else { 2 })
    }

    /// Records the box averages behind the spectrum beyond the cutoff, if the closure models one.
    pub fn record_spectrum(&self, recorder: &mut Recorder, geometry: &Geometry, stress: &Array) -> Option<Array> {
        if self.closure.gives != Gives::SubgridEnergy {
            return None;
        }
        Some(vortex_spectrum::record_spectrum(recorder, geometry, stress, self.is_spiral()))
    }

    /// Records all that comes before the stress. None if it is idle.
    pub fn prepare(&self, recorder: &mut Recorder, solver: &dyn Resolved, inputs: &ClosureInputs) -> Option<Prepared> {
        if self.is_idle() {
            return None;
        }
        let mut stage = ClosureStage::new(recorder, self, solver, &inputs.flow);
        let (part, diagnostics) = if let Some(script) = self.staged_script() {
            let (stored, diagnostics) = StagedPasses::new(&mut stage, script, inputs).close();
            (stage.with_plain_cell(stored), diagnostics)
        } else {
            let kernel = match &self.script {
                Some(script) => script::pointwise(script, &mut stage),
                None => (self.closure.prepare)(&mut stage),
            };
            (stage.with_cell(kernel, None), None)
        };
        let geometry = solver.geometry();
        Some(Prepared {
            part,
            diagnostics,
            remembered: self.has_memory().then(|| inputs.clone()),
            points: geometry.points,
            steps: geometry.neighbour_distances(),
        })
    }
}

/// A closure that has only its pointwise formula left, which any kernel that visits the points can take in.
#[derive(Clone)]
pub struct Prepared {
    /// Defines `fn stress_here() -> Stress`.
    pub part: Kernel,
    pub diagnostics: Option<DiagnosticQuads>,
    /// What a closure with fields of its own was evaluated from, and what those advance with.
    pub remembered: Option<ClosureInputs>,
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

    /// As `store`, for all stages of a step. The flux of each of the `scalars` at points follows the stress, and the
    /// kernel reports the limits on the step in `stage` 0.
    pub fn keep(&self, recorder: &mut Recorder, scalar_count: u32, scalars: Option<&Array>, stage: u32) -> Array {
        let fluxes = (0..scalar_count).map(|index| format!("flux_{index}"));
        let kept = recorder.scratch_fields(self.points, Fields::from(STRESS).and(fluxes));
        let mut kernel = self.part.clone().named("kept").import("engine/closure/store").flag("KEPT", true);
        if let Some(scalars) = scalars {
            kernel = kernel.reads("scalars", scalars);
        }
        recorder.dispatch(kernel.writes("stress", &kept).words(&[stage]), Domain::planes(self.points, 1));
        kept
    }
}
