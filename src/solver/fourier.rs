//! What the spectral box and the channel share: the way from modes in each plane to the flow at points.

use super::Setup;
use crate::closure::{Geometry, Prepared};
use crate::fft::Phase;
use crate::fft::real::RealTransform;
use crate::gpu::{Array, Fields, Kernel, Recorder};

/// The flow of `closure/flow.wgsl`, from the modes of u, v, w, du_dz and dv_dz in each plane.
pub fn flow(recorder: &mut Recorder, transform: &RealTransform, planes: Array, fields: Fields) -> Array {
    let rows = transform.inverse(recorder, 1, &planes, planes.shape.fields, &["u", "v", "w"]);
    drop(planes);
    let flow = recorder.scratch_fields(transform.points, fields);
    let hooks =
        [("take_velocity", "give_velocity"), ("take_strain", "give_strain"), ("take_vorticity", "give_vorticity")];
    let quad = |&(take, give)| [&transform.synthesis(take)[..], &[Phase::Store(give)]].concat();
    let phases: Vec<_> = hooks[..flow.shape.fields as usize].iter().flat_map(quad).collect();
    let kernel = Kernel::new("solver/fourier/flow")
        .flag("VORTICITY", flow.names.find("vorticity").is_some())
        .reads("source", &rows)
        .writes("flow", &flow);
    transform.rows(recorder, kernel, &[&phases]);
    flow
}

/// The subgrid stress as a flux at points, whose formula joins the pass that transforms it.
pub fn stress_flux(closure: &Prepared) -> Kernel {
    Kernel::new("solver/fourier/terms/stress").include(&closure.part)
}

/// The modes along x of the two quads that a kernel's `fn terms_here` forms at each point, whose lanes are these fields.
/// If they are `costly`, and the line has room for both, they are formed together.
pub fn analyse_terms(
    recorder: &mut Recorder,
    transform: &RealTransform,
    kernel: Kernel,
    fields: Fields,
    costly: bool,
) -> Array {
    let (rows, target) = (recorder.scratch(transform.rows_shape(fields.count())).named(fields), recorder.target());
    let together =
        costly && 2 * u64::from(transform.points[0] + 7) * target.quad_bytes() <= target.workgroup_bytes.into();
    let kernel = kernel.import("solver/fourier/analyse").flag("TOGETHER", together).uint("FIELDS", rows.shape.fields);
    let (first, second): (_, &[_]) = match together {
        true => (Phase::LoadPair("terms_at"), &[]),
        false => (Phase::Load("take_first"), &[Phase::Load("take_second")]),
    };
    let analyses = [transform.analysis(0, "give_first"), transform.analysis(together.into(), "give_second")];
    let phases = [&[first][..], &analyses[0], second, &analyses[1], &[Phase::Once("report_limits")]];
    transform.rows(recorder, kernel.writes("result", &rows), &phases);
    rows
}

/// The kernel from which `Observer::measure` takes the resolved terms. `divergence` is at points.
pub fn measuring(setup: Setup, geometry: &Geometry, flow: &Array, divergence: &Array) -> Kernel {
    let kernel = setup.control.with_settings(Kernel::new("solver/fourier/measure"));
    geometry.with_flow(kernel, flow).reads("divergence", divergence)
}
