//! What the spectral box and the channel share: the way from modes in each plane to the flow at points, and that of the
//! terms which are formed there back to modes along x.

use super::{FIRST_SCALAR, Setup, place_of, scalar_names, terms};
use crate::engine::closure::{Geometry, Prepared, Resolved};
use crate::engine::structure::Structure;
use crate::gpu::fft::real::RealTransform;
use crate::gpu::fft::{Phase, can_hold};
use crate::gpu::{Array, Fields, Kernel, Recorder};

/// The slots of a line that the terms of the momentum equation fill. Each scalar has one more.
const MOMENTUM_SLOTS: u32 = 2;

/// For each quad of the flow, the hooks of `engine/solver/fourier/flow.wgsl` that take its modes and give its points.
const FLOW_HOOKS: [(&str, &str); 3] =
    [("take_velocity", "give_velocity"), ("take_strain", "give_strain"), ("take_vorticity", "give_vorticity")];

/// The transform between the modes of a box and its own points.
pub fn box_transform(structure: &Structure) -> RealTransform {
    RealTransform::unpadded(structure.mesh.counts, structure.mesh.lowest_wavenumbers(), structure.solver.is_spherical())
}

/// Each scalar with its gradient, on the way to the kernel that forms the terms.
#[derive(Clone)]
pub enum ScalarSource {
    /// Modes along x, which that kernel takes to the points itself.
    Rows(Array),
    Points(Array),
}

impl ScalarSource {
    /// Leaves the scalars as rows if the kernel of the terms can hold them on the chip, and the closure does not need
    /// them at the points. Otherwise it frees the rows. None if `count` is 0.
    fn from_rows(
        recorder: &mut Recorder,
        setup: Setup,
        transform: &RealTransform,
        rows: Array,
        count: u32,
    ) -> Option<Self> {
        if count == 0 {
            return None;
        }
        let fits_on_chip = can_hold(transform.points[0], MOMENTUM_SLOTS + count, &recorder.target());
        if fits_on_chip && !setup.model.filters_scalars() {
            return Some(Self::Rows(rows));
        }
        Some(Self::Points(scalars_of_rows(recorder, setup, transform, &rows)))
    }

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
    pub flow: Array,
    pub scalars: Option<ScalarSource>,
    pub closure: Option<Prepared>,
}

impl Evaluated {
    /// The subgrid stress as an array, if there is a closure.
    pub fn store_stress(&self, recorder: &mut Recorder) -> Option<Array> {
        Some(self.closure.as_ref()?.store(recorder))
    }
}

/// The names of some components of the velocity, and then those of so many scalars.
pub fn components_and_scalars(components: &[&str], scalar_count: u32) -> Vec<String> {
    components.iter().map(|&name| name.to_owned()).chain(scalar_names(scalar_count)).collect()
}

/// The pass along y, which also gives the derivatives along y of the velocity and of so many scalars.
fn rows_of_planes(recorder: &mut Recorder, transform: &RealTransform, planes: Array, scalar_count: u32) -> Array {
    let differentiated = components_and_scalars(&["u", "v", "w"], scalar_count);
    transform.inverse(recorder, 1, &planes, planes.shape.fields, &differentiated)
}

/// The pass along x of the flow.
fn flow_of_rows(recorder: &mut Recorder, transform: &RealTransform, rows: &Array, fields: Fields) -> Array {
    let flow = recorder.scratch_fields(transform.points, fields);
    let mut phases = Vec::new();
    for &(take, give) in &FLOW_HOOKS[..flow.shape.fields as usize] {
        phases.extend(transform.synthesis(0, take));
        phases.push(Phase::Store(give));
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
    let points = recorder.scratch_fields(transform.points, setup.model.scalar_fields());
    let kernel = with_scalar_rows(Kernel::new("engine/solver/fourier/scalars"), rows).writes("scalars", &points);
    let mut each_scalar = transform.synthesis(0, "take").to_vec();
    each_scalar.push(Phase::Store("give"));
    transform.rows(recorder, kernel, &[&[Phase::Repeat(setup.scalar_count(), each_scalar)]]);
    points
}

/// Gives a kernel `engine/solver/fourier/scalar_modes.wgsl`.
fn with_scalar_rows(kernel: Kernel, rows: &Array) -> Kernel {
    let places = [FIRST_SCALAR, "dscalar_0_dy", "dscalar_0_dz"].map(|name| place_of(rows, name));
    kernel.import("engine/solver/fourier/scalar_modes").uints("FIRST_ROWS", places).reads("rows", rows)
}

/// The flow of `engine/closure/flow.wgsl`, from the modes of u, v, w, du_dz and dv_dz in each plane.
pub fn flow(recorder: &mut Recorder, transform: &RealTransform, planes: Array, fields: Fields) -> Array {
    let rows = rows_of_planes(recorder, transform, planes, 0);
    flow_of_rows(recorder, transform, &rows, fields)
}

/// As `flow`, with the scalars if `planes` has them and their derivatives along z, and with the closure.
pub fn evaluate(
    recorder: &mut Recorder,
    setup: Setup,
    solver: &dyn Resolved,
    transform: &RealTransform,
    planes: Array,
    fields: Fields,
) -> Evaluated {
    let scalar_count = if planes.names.find(FIRST_SCALAR).is_some() { setup.scalar_count() } else { 0 };
    let rows = rows_of_planes(recorder, transform, planes, scalar_count);
    let flow = flow_of_rows(recorder, transform, &rows, fields);
    let scalars = ScalarSource::from_rows(recorder, setup, transform, rows, scalar_count);
    let Some(mut closure) = setup.model.prepare(recorder, solver, &flow) else {
        return Evaluated { flow, scalars, closure: None };
    };
    if let Some(scalars) = &scalars {
        closure = setup.model.mix(recorder, solver, [&flow, scalars.array()], closure);
    }
    Evaluated { flow, scalars, closure: Some(closure) }
}

/// The subgrid stress and flux as a term at points, whose formula joins the pass that transforms it.
pub fn stress_flux(closure: &Prepared) -> Kernel {
    Kernel::new("engine/solver/fourier/terms/stress").include(&closure.part)
}

/// What is formed at each point, and taken to modes along x.
pub struct PointTerms<'a> {
    /// Defines `fn terms_here`, which forms two quads, and `fn scalar_terms_here`, which forms one for a scalar.
    pub kernel: Kernel,
    pub fluxes: &'a [Option<Kernel>],
    /// The lanes of the two quads.
    pub fields: Fields,
    /// How many lanes of a scalar's quad are used.
    pub scalar_lanes: u32,
    /// Whether they take so long to form that this should be done only once for all quads.
    pub is_costly: bool,
}

/// The names of the fields of so many scalars with so many lanes. The first is `FIRST_SCALAR`.
pub fn lane_names(scalar_count: u32, lanes: u32) -> impl Iterator<Item = String> {
    scalar_names(scalar_count * lanes)
}

/// The modes along x of the terms. Those of the scalars follow the others.
pub fn analyse_terms(
    recorder: &mut Recorder,
    setup: Setup,
    transform: &RealTransform,
    terms: PointTerms,
    scalars: Option<&ScalarSource>,
) -> Array {
    let scalar_count = if scalars.is_some() { setup.scalar_count() } else { 0 };
    let momentum_fields = terms.fields.count();
    let fields = terms.fields.and(lane_names(scalar_count, terms.scalar_lanes));
    let rows = recorder.scratch(transform.rows_shape(fields.count())).named(fields);
    let slots = MOMENTUM_SLOTS + scalar_count;
    let together = (terms.is_costly || scalar_count > 0) && can_hold(transform.points[0], slots, &recorder.target());

    let mut kernel = terms::with_fluxes(terms.kernel, terms.fluxes)
        .import("engine/solver/fourier/analyse")
        .flag("TOGETHER", together)
        .uint("FIELDS", momentum_fields)
        .uint("SLOTS", slots);
    kernel = setup.with_scalars(kernel, &rows).writes("result", &rows);
    if let Some(scalars) = scalars {
        kernel = terms::with_transports(kernel, terms.fluxes).uint("SCALAR_LANES", terms.scalar_lanes);
        kernel = match scalars {
            ScalarSource::Points(points) => kernel.reads("scalars", points),
            ScalarSource::Rows(source) => with_scalar_rows(kernel, source).flag("ON_CHIP", true),
        };
    }

    let phases = if together {
        phases_for_all_quads(transform, slots, matches!(scalars, Some(ScalarSource::Rows(_))))
    } else {
        phases_for_each_quad(transform, scalar_count)
    };
    transform.rows(recorder, kernel, &[&phases, &[Phase::Once("report_limits")]]);
    rows
}

/// Forms all terms of a line at once, and then transforms each slot. Scalars that come as rows first go to the points
/// in their own slots. They come so only where all slots fit on the chip.
fn phases_for_all_quads(transform: &RealTransform, slots: u32, scalars_are_rows: bool) -> Vec<Phase> {
    let given = if scalars_are_rows { MOMENTUM_SLOTS..slots } else { slots..slots };
    let mut phases = Vec::new();
    for slot in given.clone() {
        phases.extend(transform.synthesis(slot, "take_scalar"));
    }
    phases.push(Phase::Rework { hook: "terms_at", given });
    for slot in 0..slots {
        phases.extend(transform.analysis(slot, "give"));
    }
    phases
}

/// Forms and transforms one quad after the other, which needs only one slot.
fn phases_for_each_quad(transform: &RealTransform, scalar_count: u32) -> Vec<Phase> {
    let one_quad = |take, give| {
        let mut phases = vec![Phase::Load(take)];
        phases.extend(transform.analysis(0, give));
        phases
    };
    let mut phases = one_quad("take_first", "give");
    phases.extend(one_quad("take_second", "give_second"));
    if scalar_count > 0 {
        phases.push(Phase::Repeat(scalar_count, one_quad("take_scalar", "give_scalar")));
    }
    phases
}

/// The kernel from which `Observer::measure` takes the resolved terms. `divergence` is at points.
pub fn measuring(setup: Setup, geometry: &Geometry, flow: &Array, divergence: &Array) -> Kernel {
    let kernel = setup.control.with_settings(Kernel::new("engine/solver/fourier/measure"));
    geometry.with_flow(kernel, flow).reads("divergence", divergence)
}
