//! The means over each plane of any solver's present flow.

use super::{FlowAtPoints, Method, Setup, observe};
use crate::engine::measurement::{self, means};
use crate::gpu::{Array, Kernel, Recorder};

/// The quads of `engine/solver/plane_moments.wgsl` for each plane of the closure's grid.
pub fn record(recorder: &mut Recorder, method: &dyn Method, setup: Setup) -> Array {
    let geometry = method.closure_grid().geometry();
    let FlowAtPoints { flow, scalars, closure } = method.at_points(recorder);
    let mut kernel = geometry.with_flow(Kernel::new("engine/solver/plane_moments"), &flow);
    if let Some(scalars) = &scalars {
        kernel = setup.model.with_scalars(kernel).reads("scalars", scalars);
    }
    // The means come first, since moments about them keep more digits.
    let first_means = geometry.plane_means(recorder, kernel.clone().named("means").flag("FIRST_PASS", true), 2);

    let stress = closure.as_ref().map(|closure| closure.store(recorder));
    if let (Some(closure), Some(scalars)) = (&closure, &scalars) {
        kernel = kernel.reads("fluxes", &setup.model.store_fluxes(recorder, closure, scalars));
    }
    let kernel = observe::with_stress(setup.control.with_settings(kernel), stress.as_ref())
        .flag("GENERAL", setup.structure.solver.is_general_channel())
        .lanes_of("Moments", &measurement::lanes(means::ALL))
        .unrolled("FLOW_QUADS", means::FLOW_QUADS as u32)
        .reads("means", &first_means);
    geometry.plane_means(recorder, kernel, means::QUADS as u32)
}
