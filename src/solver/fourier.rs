//! What the spectral box and the channel share: the way from modes in each plane to the flow at points.

use super::Setup;
use crate::closure::Geometry;
use crate::fft::real::RealTransform;
use crate::gpu::{Array, Fields, Kernel, Recorder};

/// The flow of `closure/flow.wgsl`, from the modes of u, v, w, du_dz and dv_dz in each plane.
pub fn flow(recorder: &mut Recorder, transform: &RealTransform, planes: Array, fields: Fields) -> Array {
    let rows = transform.inverse(recorder, 1, &planes, planes.shape.fields, &["u", "v", "w"]);
    drop(planes);
    let flow = recorder.scratch_fields(transform.points, fields);
    let hooks =
        [("take_velocity", "give_velocity"), ("take_strain", "give_strain"), ("take_vorticity", "give_vorticity")];
    let quad = |&(take, give)| [&transform.synthesis(take)[..], &transform.each_point(give)].concat();
    let phases: Vec<_> = hooks[..flow.shape.fields as usize].iter().flat_map(quad).collect();
    let kernel = Kernel::new("solver/fourier/flow")
        .flag("VORTICITY", flow.names.find("vorticity").is_some())
        .reads("source", &rows)
        .writes("flow", &flow);
    transform.rows(recorder, kernel, &[&phases]);
    flow
}

/// The modes along x of the two quads that a kernel's `fn first_terms` and `fn second_terms` form at each point,
/// whose lanes are these fields.
pub fn analyse_terms(recorder: &mut Recorder, transform: &RealTransform, kernel: Kernel, fields: Fields) -> Array {
    let rows = recorder.scratch(transform.rows_shape(fields.count())).named(fields);
    let kernel = kernel.import("solver/fourier/terms").uint("FIELDS", rows.shape.fields).writes("result", &rows);
    let (first, second) = (transform.each_point("take_first"), transform.each_point("take_second"));
    let report = [crate::fft::Phase::Once("report")];
    let phases =
        [&first[..], &report, &transform.analysis(0, "give_first"), &second, &transform.analysis(0, "give_second")];
    transform.rows(recorder, kernel, &phases);
    rows
}

/// The kernel from which `Observer::measure` takes the resolved terms. `divergence` is at points.
pub fn measuring(setup: Setup, geometry: &Geometry, flow: &Array, divergence: &Array) -> Kernel {
    let kernel = setup.control.with_settings(Kernel::new("solver/fourier/measure"));
    geometry.with_flow(kernel, flow).reads("divergence", divergence)
}
