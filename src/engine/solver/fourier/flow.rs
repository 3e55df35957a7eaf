//! Takes the modes in each plane to the flow at points, or as near to them as must be stored, and prepares the closure.

use super::components_and_scalars;
use crate::engine::closure::{ClosureInputs, DiagnosticQuads, Moment, Prepared, Reach, Resolved};
use crate::engine::solver::{FIRST_SCALAR, FlowAtPoints, Setup, place_of};
use crate::gpu::fft::real::{INVERSE_SCALE, RealTransform};
use crate::gpu::fft::{Phase, can_hold};
use crate::gpu::{Array, Fields, Kernel, Recorder};

/// The slots of a line that the terms of the momentum equation fill.
pub const MOMENTUM_SLOTS: u32 = 2;

/// For each quad of the flow, the hook of `engine/solver/fourier/flow_modes.wgsl` that takes its modes.
pub const TAKING_HOOKS: [&str; 3] = ["take_velocity", "take_strain", "take_vorticity"];
/// Likewise the hook of `engine/solver/fourier/flow.wgsl` that stores its points.
const GIVING_HOOKS: [&str; 3] = ["give_velocity", "give_strain", "give_vorticity"];

/// The passes that the kernel which forms the terms makes itself, so that the flow is never stored at the points.
#[derive(Clone, Copy, PartialEq)]
pub enum Fusion {
    /// The pass along x.
    Rows,
    /// Those along y too, to the points and back.
    Planes,
}

/// What a fused kernel takes the flow from.
#[derive(Clone)]
pub struct FlowModes {
    pub fusion: Fusion,
    /// The rows or the planes.
    pub array: Array,
}

/// Each scalar with its gradient, on the way to the kernel that forms the terms.
#[derive(Clone)]
pub enum ScalarSource {
    /// Modes along x, which that kernel takes to the points itself.
    Rows(Array),
    Points(Array),
}

impl ScalarSource {
    fn array(&self) -> &Array {
        match self {
            Self::Rows(array) | Self::Points(array) => array,
        }
    }

    /// An array with the fields of `Model::scalar_fields`.
    pub fn into_points(self, recorder: &mut Recorder, setup: Setup, transform: &RealTransform) -> Array {
        match self {
            Self::Points(points) => points,
            Self::Rows(rows) => scalars_of_rows(recorder, setup, transform, &rows),
        }
    }
}

/// What is known at the points of a stage.
#[derive(Clone)]
pub struct Evaluated {
    /// With `modes`, it is formed on the chip, and only the kernel of the terms can read it.
    pub flow: Array,
    pub modes: Option<FlowModes>,
    pub scalars: Option<ScalarSource>,
    pub closure: Option<Prepared>,
    /// The array of `Prepared::keep`, which the terms then read in place of the closure.
    pub kept: Option<Array>,
}

impl Evaluated {
    /// Whether a kernel of terms can also bind these scalars and its result.
    pub fn leaves_room_in(&self, kernel: Kernel) -> bool {
        match &self.scalars {
            Some(ScalarSource::Points(points)) => kernel.reads("scalars", points).has_room_for(1),
            Some(ScalarSource::Rows(_)) => kernel.has_room_for(2),
            None => kernel.has_room_for(1),
        }
    }

    /// The subgrid stress as an array, if there is a closure.
    pub fn store_stress(&self, recorder: &mut Recorder) -> Option<Array> {
        if self.kept.is_some() {
            return self.kept.clone();
        }
        Some(self.closure.as_ref()?.store(recorder))
    }

    pub fn diagnostics(&self) -> Option<DiagnosticQuads> {
        self.closure.as_ref()?.diagnostics.clone()
    }
}

/// The fields whose derivatives the pass along y gives, where there are so many scalars.
pub fn differentiated_along_y(scalar_count: u32) -> Vec<String> {
    components_and_scalars(&["u", "v", "w"], scalar_count)
}

fn rows_of_planes(recorder: &mut Recorder, transform: &RealTransform, planes: Array, scalar_count: u32) -> Array {
    transform.inverse(recorder, 1, &planes, planes.shape.fields, &differentiated_along_y(scalar_count))
}

/// The pass along x of the flow.
fn flow_of_rows(recorder: &mut Recorder, transform: &RealTransform, rows: &Array, fields: Fields) -> Array {
    let flow = recorder.halvable_fields(transform.points, fields, INVERSE_SCALE);
    let mut phases = Vec::new();
    for quad in 0..flow.shape.fields as usize {
        phases.extend(transform.synthesis(0, TAKING_HOOKS[quad]));
        phases.push(Phase::Store(GIVING_HOOKS[quad]));
    }
    let kernel = Kernel::new("engine/solver/fourier/flow")
        .flag("VORTICITY", flow.names.find("vorticity").is_some())
        .reads("source", rows)
        .writes("flow", &flow);
    transform.rows(recorder, kernel, &[&phases]);
    flow
}

/// The pass along x of the scalars and their gradients.
fn scalars_of_rows(recorder: &mut Recorder, setup: Setup, transform: &RealTransform, rows: &Array) -> Array {
    let points = recorder.halvable_fields(transform.points, setup.model.scalar_fields(), INVERSE_SCALE);
    let kernel = with_scalar_rows(Kernel::new("engine/solver/fourier/scalars"), rows).writes("scalars", &points);
    let mut each_scalar = transform.synthesis(0, "take").to_vec();
    each_scalar.push(Phase::Store("give"));
    transform.rows(recorder, kernel, &[&[Phase::Repeat(setup.scalar_count(), each_scalar)]]);
    points
}

/// Gives a kernel `engine/solver/fourier/scalar_modes.wgsl`.
pub fn with_scalar_rows(kernel: Kernel, rows: &Array) -> Kernel {
    let places = [FIRST_SCALAR, "dscalar_0_dy", "dscalar_0_dz"].map(|name| place_of(rows, name));
    kernel.import("engine/solver/fourier/scalar_modes").uints("FIRST_ROWS", places).reads("rows", rows)
}

/// Evaluates the flow on one grid. Its functions take the modes of u, v, w, du_dz and dv_dz in each plane, and those of
/// the scalars and their derivatives along z if those are wanted.
pub struct Evaluator<'a> {
    setup: Setup<'a>,
    solver: &'a dyn Resolved,
    transform: &'a RealTransform,
    /// Those of the flow.
    fields: Fields,
    /// The closure's own fields on this grid.
    memory: Option<Array>,
    moment: Moment,
}

impl<'a> Evaluator<'a> {
    /// One for a measurement or an output.
    pub fn new(setup: Setup<'a>, solver: &'a dyn Resolved, transform: &'a RealTransform, fields: Fields) -> Self {
        let memory = setup.parts.closure.memory.clone();
        Self { setup, solver, transform, fields, memory, moment: Moment::BetweenSteps }
    }

    pub fn in_stage(self, index: u32) -> Self {
        Self { moment: Moment::Stage(index), ..self }
    }

    pub fn with_memory(self, memory: Option<Array>) -> Self {
        Self { memory, ..self }
    }

    fn scalar_count(&self, planes: &Array) -> u32 {
        if planes.names.find(FIRST_SCALAR).is_some() { self.setup.scalar_count() } else { 0 }
    }

    /// The most passes that can be fused with terms of this reach, if any.
    pub fn fusion(&self, recorder: &Recorder, reach: Reach, most: Fusion) -> Option<Fusion> {
        let target = recorder.target();
        let slots = self.fields.count() + self.setup.scalar_count();
        // The scalars' fluxes have a pass along y of their own.
        let may_fuse_planes = most == Fusion::Planes && reach <= Reach::Plane && !self.setup.has_scalars();
        if may_fuse_planes && self.transform.can_hold_plane(slots, &target) {
            return Some(Fusion::Planes);
        }
        (reach == Reach::Point && can_hold(self.transform.points[0], slots, &target)).then_some(Fusion::Rows)
    }

    fn inputs_of(&self, evaluated: &Evaluated) -> ClosureInputs {
        let scalars = evaluated.scalars.as_ref().filter(|_| self.setup.model.script_reads_scalars());
        ClosureInputs {
            flow: evaluated.flow.clone(),
            scalars: scalars.map(|scalars| scalars.array().clone()),
            memory: self.memory.clone(),
            moment: self.moment,
        }
    }

    /// All that the closure is evaluated from. `planes` has the scalars if `Model::script_reads_scalars`.
    pub fn closure_inputs(&self, recorder: &mut Recorder, planes: Array) -> ClosureInputs {
        self.inputs_of(&self.resolved(recorder, planes, None, true))
    }

    /// The stored flow and its stress, without the scalars' fluxes. It takes `planes` as `closure_inputs` does.
    pub fn with_stress_alone(&self, recorder: &mut Recorder, planes: Array) -> Evaluated {
        let inputs = self.closure_inputs(recorder, planes);
        let closure = self.setup.model.prepare(recorder, self.solver, &inputs);
        Evaluated { flow: inputs.flow, modes: None, scalars: None, closure, kept: None }
    }

    /// The flow and its closure. Without a fusion, the flow is stored.
    pub fn closed(&self, recorder: &mut Recorder, planes: Array, fusion: Option<Fusion>) -> Evaluated {
        let model = self.setup.model;
        let mut evaluated = self.resolved(recorder, planes, fusion, model.needs_stored_scalars());
        evaluated.closure = model.prepare(recorder, self.solver, &self.inputs_of(&evaluated));
        if let Some(scalars) = &evaluated.scalars
            && let Some(closure) = evaluated.closure.take()
        {
            evaluated.closure = Some(model.mix(recorder, self.solver, [&evaluated.flow, scalars.array()], closure));
        }
        evaluated
    }

    /// As `closed`, with all of it stored at the points.
    pub fn at_points(&self, recorder: &mut Recorder, planes: Array) -> FlowAtPoints {
        let Evaluated { flow, scalars, closure, .. } = self.closed(recorder, planes, None);
        let scalars = scalars.map(|scalars| scalars.into_points(recorder, self.setup, self.transform));
        FlowAtPoints { flow, scalars, closure }
    }

    /// The stored flow, with its closure evaluated for all stages of the step.
    pub fn keeping(&self, recorder: &mut Recorder, planes: Array) -> Evaluated {
        let evaluated = self.closed(recorder, planes, None);
        self.keep(recorder, evaluated, 0)
    }

    /// Stores the closure of a stored flow, which is that of this stage.
    pub fn keep(&self, recorder: &mut Recorder, mut evaluated: Evaluated, stage: u32) -> Evaluated {
        let scalars = evaluated.scalars.take().map(|scalars| scalars.into_points(recorder, self.setup, self.transform));
        let scalar_count = if scalars.is_some() { self.setup.scalar_count() } else { 0 };
        evaluated.kept =
            evaluated.closure.as_ref().map(|closure| closure.keep(recorder, scalar_count, scalars.as_ref(), stage));
        evaluated.scalars = scalars.map(ScalarSource::Points);
        evaluated
    }

    /// The flow of a later stage, with what `keeping` has kept in the first.
    pub fn with_kept(&self, recorder: &mut Recorder, planes: Array, kept: Array) -> Evaluated {
        let fusion = self.fusion(recorder, Reach::Point, Fusion::Rows);
        Evaluated { kept: Some(kept), ..self.resolved(recorder, planes, fusion, false) }
    }

    /// The flow alone. The scalars stay rows if the kernel of the terms can hold them, unless it `stores_scalars`.
    fn resolved(
        &self,
        recorder: &mut Recorder,
        planes: Array,
        fusion: Option<Fusion>,
        stores_scalars: bool,
    ) -> Evaluated {
        let on_chip = |fusion, array| Evaluated {
            flow: Array::formed(self.fields.clone()),
            modes: Some(FlowModes { fusion, array }),
            scalars: None,
            closure: None,
            kept: None,
        };
        if fusion == Some(Fusion::Planes) {
            return on_chip(Fusion::Planes, planes);
        }
        let scalar_count = self.scalar_count(&planes);
        let rows = rows_of_planes(recorder, self.transform, planes, scalar_count);
        let mut scalars = (scalar_count > 0).then(|| ScalarSource::Rows(rows.clone()));
        if fusion == Some(Fusion::Rows) {
            return Evaluated { scalars, ..on_chip(Fusion::Rows, rows) };
        }

        let flow = flow_of_rows(recorder, self.transform, &rows, self.fields.clone());
        let fits_on_chip = can_hold(self.transform.points[0], MOMENTUM_SLOTS + scalar_count, &recorder.target());
        if scalar_count > 0 && (stores_scalars || !fits_on_chip) {
            scalars = Some(ScalarSource::Points(scalars_of_rows(recorder, self.setup, self.transform, &rows)));
        }
        Evaluated { flow, modes: None, scalars, closure: None, kept: None }
    }
}
