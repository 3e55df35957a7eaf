//! What the spectral box and the channel share: the way from modes in each plane to the flow at points, and that of the
//! terms which are formed there back to modes along x.

use super::{FIRST_SCALAR, Setup, place_of, scalar_names, terms};
use crate::engine::closure::{Geometry, Prepared, Resolved};
use crate::gpu::fft::real::RealTransform;
use crate::gpu::fft::{Phase, can_hold};
use crate::gpu::{Array, Fields, Kernel, Recorder};

/// The slots of a line that the terms of the momentum equation fill. Each scalar has one more.
const MOMENTUM_SLOTS: u32 = 2;

/// Each scalar with its gradient, on the way to the kernel that forms the terms.
#[derive(Clone)]
pub enum Scalars {
    /// Modes along x, which that kernel takes to the points itself.
    Rows(Array),
    Points(Array),
}

/// What is known at the points of a stage.
#[derive(Clone)]
pub struct Evaluated {
    pub flow: Array,
    pub scalars: Option<Scalars>,
    pub closure: Option<Prepared>,
}

/// The pass along y, which also gives the derivatives along y of the velocity and of so many scalars.
fn rows(recorder: &mut Recorder, transform: &RealTransform, planes: Array, scalars: u32) -> Array {
    let slopes: Vec<String> = ["u", "v", "w"].map(str::to_owned).into_iter().chain(scalar_names(scalars)).collect();
    transform.inverse(recorder, 1, &planes, planes.shape.fields, &slopes)
}

fn flow_of_rows(recorder: &mut Recorder, transform: &RealTransform, rows: &Array, fields: Fields) -> Array {
    let flow = recorder.scratch_fields(transform.points, fields);
    let hooks =
        [("take_velocity", "give_velocity"), ("take_strain", "give_strain"), ("take_vorticity", "give_vorticity")];
    let quad = |&(take, give)| [&transform.synthesis(0, take)[..], &[Phase::Store(give)]].concat();
    let phases: Vec<_> = hooks[..flow.shape.fields as usize].iter().flat_map(quad).collect();
    let kernel = Kernel::new("engine/solver/fourier/flow")
        .flag("VORTICITY", flow.names.find("vorticity").is_some())
        .reads("source", rows)
        .writes("flow", &flow);
    transform.rows(recorder, kernel, &[&phases]);
    flow
}

/// The flow of `closure/flow.wgsl`, from the modes of u, v, w, du_dz and dv_dz in each plane.
pub fn flow(recorder: &mut Recorder, transform: &RealTransform, planes: Array, fields: Fields) -> Array {
    let rows = rows(recorder, transform, planes, 0);
    flow_of_rows(recorder, transform, &rows, fields)
}

/// As `flow`, with the scalars if `planes` has them and their derivatives along z, and with the closure.
pub fn evaluate(
    recorder: &mut Recorder,
    (setup, solver): (Setup, &dyn Resolved),
    transform: &RealTransform,
    planes: Array,
    fields: Fields,
) -> Evaluated {
    let (model, count) = (setup.model, if planes.names.find(FIRST_SCALAR).is_some() { setup.scalars() } else { 0 });
    let rows = rows(recorder, transform, planes, count);
    let flow = flow_of_rows(recorder, transform, &rows, fields);
    let stays_on_chip =
        !model.filters_scalars() && can_hold(transform.points[0], MOMENTUM_SLOTS + count, &recorder.target());
    let scalars = (count > 0).then_some(Scalars::Rows(rows)).map(|rows| match stays_on_chip {
        true => rows,
        false => Scalars::Points(rows.at_points(recorder, setup, transform)),
    });
    let closure = model.prepare(recorder, solver, &flow).map(|closure| match &scalars {
        Some(Scalars::Rows(array) | Scalars::Points(array)) => model.mix(recorder, solver, [&flow, array], closure),
        None => closure,
    });
    Evaluated { flow, scalars, closure }
}

/// Gives a kernel `solver/fourier/scalar_modes.wgsl`.
fn with_rows(kernel: Kernel, rows: &Array) -> Kernel {
    let places = [FIRST_SCALAR, "dscalar_0_dy", "dscalar_0_dz"].map(|name| place_of(rows, name));
    kernel.import("engine/solver/fourier/scalar_modes").uints("FIRST_ROWS", places).reads("rows", rows)
}

impl Scalars {
    /// An array with the fields of `Model::scalar_fields`.
    pub(super) fn at_points(&self, recorder: &mut Recorder, setup: Setup, transform: &RealTransform) -> Array {
        let rows = match self {
            Self::Points(points) => return points.clone(),
            Self::Rows(rows) => rows,
        };
        let points = recorder.scratch_fields(transform.points, setup.model.scalar_fields());
        let kernel = with_rows(Kernel::new("engine/solver/fourier/scalars"), rows).writes("scalars", &points);
        let phases = [&transform.synthesis(0, "take")[..], &[Phase::Store("give")]].concat();
        transform.rows(recorder, kernel, &[&[Phase::Repeat(setup.scalars(), phases)]]);
        points
    }
}

/// The subgrid stress and flux as a term at points, whose formula joins the pass that transforms it.
pub fn stress_flux(closure: &Prepared) -> Kernel {
    Kernel::new("engine/solver/fourier/terms/stress").include(&closure.part)
}

/// What is formed at each point, and taken to modes along x.
pub struct Terms<'a> {
    /// Defines `fn terms_here`, which forms two quads, and `fn scalar_terms_here`, which forms one for a scalar.
    pub kernel: Kernel,
    pub fluxes: &'a [Option<Kernel>],
    /// The lanes of the two quads, and how many lanes of a scalar's quad are used.
    pub fields: Fields,
    pub scalar_lanes: u32,
    /// Whether they take so long to form that this should be done only once for all quads.
    pub is_costly: bool,
}

/// The names of the fields of so many scalars with so many lanes. The first is `FIRST_SCALAR`.
pub fn lane_names(scalars: u32, lanes: u32) -> impl Iterator<Item = String> {
    scalar_names(scalars * lanes)
}

/// The modes along x of the terms. Those of the scalars follow the others.
pub fn analyse_terms(
    recorder: &mut Recorder,
    (setup, transform): (Setup, &RealTransform),
    terms: Terms,
    scalars: Option<&Scalars>,
) -> Array {
    let (count, momentum) = (if scalars.is_some() { setup.scalars() } else { 0 }, terms.fields.count());
    let fields = terms.fields.and(lane_names(count, terms.scalar_lanes));
    let (rows, slots) = (recorder.scratch(transform.rows_shape(fields.count())).named(fields), MOMENTUM_SLOTS + count);
    let together = (terms.is_costly || count > 0) && can_hold(transform.points[0], slots, &recorder.target());
    let kernel = terms::with_fluxes(terms.kernel, terms.fluxes).import("engine/solver/fourier/analyse");
    let kernel = kernel.flag("TOGETHER", together).uint("FIELDS", momentum).uint("SLOTS", slots);
    let mut kernel = setup.with_scalars(kernel, &rows).writes("result", &rows);
    let (mut phases, mut given) = (Vec::new(), slots..slots);
    if let Some(scalars) = scalars {
        kernel = terms::with_transports(kernel, terms.fluxes).uint("SCALAR_LANES", terms.scalar_lanes);
        kernel = match scalars {
            Scalars::Points(points) => kernel.reads("scalars", points),
            Scalars::Rows(source) => {
                given.start = MOMENTUM_SLOTS;
                phases.extend(given.clone().flat_map(|slot| transform.synthesis(slot, "take_scalar")));
                with_rows(kernel, source).flag("ON_CHIP", true)
            }
        };
    }
    if together {
        phases.push(Phase::Rework { hook: "terms_at", given });
        phases.extend((0..slots).flat_map(|slot| transform.analysis(slot, "give")));
    } else {
        let quad = |take, give| [&[Phase::Load(take)][..], &transform.analysis(0, give)].concat();
        phases.extend([quad("take_first", "give"), quad("take_second", "give_second")].concat());
        phases.extend((count > 0).then(|| Phase::Repeat(count, quad("take_scalar", "give_scalar"))));
    }
    transform.rows(recorder, kernel, &[&phases, &[Phase::Once("report_limits")]]);
    rows
}

/// The kernel from which `Observer::measure` takes the resolved terms. `divergence` is at points.
pub fn measuring(setup: Setup, geometry: &Geometry, flow: &Array, divergence: &Array) -> Kernel {
    let kernel = setup.control.with_settings(Kernel::new("engine/solver/fourier/measure"));
    geometry.with_flow(kernel, flow).reads("divergence", divergence)
}
