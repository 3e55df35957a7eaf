//! The closures of Verstappen, Bose, Lee, Choi & Moin, and the dynamic Smagorinsky model beside them.

use super::ClosureStage;
use crate::gpu::fft::AXIS_NAMES;
use crate::gpu::{Array, Domain, Kernel};

/// Forms r = |det S| and q = ½ S(ω):S(ω) at each point, and averages both over a small volume around it.
pub fn rq(stage: &mut ClosureStage) -> Kernel {
    let kernel = stage.kernel("rq");
    let vorticity = stage.form(kernel.clone().named("vorticity").flag("SPIN", true), "vorticity");
    let mut forming = kernel.clone().named("invariants").flag("INVARIANTS", true);
    for (axis, name) in ["along_x", "along_y", "along_z"].into_iter().enumerate() {
        let derivative = stage.solver.derivative(stage.recorder, &vorticity, axis);
        forming = forming.reads(name, &derivative);
    }
    // Its memory can now serve the invariants.
    drop(vorticity);

    let mut invariants = stage.form(forming, "invariants");
    for axis in stage.geometry.periodic_axes() {
        invariants = average_along(stage, &invariants, axis);
    }
    kernel.flag("EVALUATE", true).reads("invariants", &invariants)
}

/// The running mean of `source` along one axis, over as many cells as the option `cells` says.
fn average_along(stage: &mut ClosureStage, source: &Array, axis: usize) -> Array {
    let points = stage.geometry.points;
    let points_each_side = stage.model.options.cells / 2 * stage.geometry.reach;
    let result = stage.recorder.scratch(source.shape);
    let kernel = Kernel::new("engine/closure/box_average")
        .named(AXIS_NAMES[axis])
        .uint("SPAN", points_each_side)
        .uint("AXIS", axis as u32)
        .uint("COUNT", points[axis])
        .reads("source", source)
        .writes("result", &result);
    let domain = if axis == 2 { Domain::columns(points, 1) } else { Domain::planes(points, 1) };
    stage.recorder.dispatch(kernel, domain);
    result
}

pub fn dynamic_smagorinsky(stage: &mut ClosureStage) -> Kernel {
    dynamic(stage, false)
}

pub fn dynamic_r(stage: &mut ClosureStage) -> Kernel {
    dynamic(stage, true)
}

/// Germano's procedure: forms the products, applies the test filter to them, and averages L:M and M:M.
fn dynamic(stage: &mut ClosureStage, uses_invariant_r: bool) -> Kernel {
    let geometry = stage.geometry;
    let kernel = stage.kernel("dynamic").flag("INVARIANT_R", uses_invariant_r);

    let forming = kernel.clone().named("products").flag("PRODUCTS", true).reads("means", &stage.means());
    let products = stage.form(forming, "velocity strain normal scaled_strain shear");
    let filter = stage.model.test_filter();
    filter.apply(stage.recorder, geometry, &products, 0..products.shape.fields);

    let summing = kernel
        .clone()
        .named("germano")
        .flag("GERMANO", true)
        .real("WIDTH_RATIO_SQUARED", filter.mean_ratio_squared(geometry))
        .reads("filtered", &products);
    let contractions = geometry.average(stage.recorder, summing, 1);
    kernel.reads("germano", &contractions)
}
