//! The closures of Verstappen, Bose, Lee, Choi & Moin, and the dynamic Smagorinsky model beside them.

use super::{Filter, Stage};
use crate::gpu::fft::AXIS_NAMES;
use crate::gpu::{Domain, Kernel};

pub fn rq(stage: &mut Stage) -> Kernel {
    let (geometry, kernel) = (stage.geometry, stage.kernel("rq"));
    let vorticity = stage.form(kernel.clone().named("vorticity").flag("SPIN", true), "vorticity");
    let mut forming = kernel.clone().named("invariants").flag("INVARIANTS", true);
    for (axis, name) in ["along_x", "along_y", "along_z"].into_iter().enumerate() {
        forming = forming.reads(name, &stage.solver.derivative(stage.recorder, &vorticity, axis));
    }
    drop(vorticity);
    let mut invariants = stage.form(forming, "invariants");
    let span = stage.model.options.cells / 2 * geometry.reach;
    for axis in geometry.periodic_axes() {
        let result = stage.recorder.scratch(invariants.shape);
        let averaging = Kernel::new("engine/closure/box_average").named(AXIS_NAMES[axis]).uint("SPAN", span);
        let averaging = averaging.uint("AXIS", axis as u32).uint("COUNT", geometry.points[axis]);
        let domain = if axis == 2 { Domain::columns(geometry.points, 1) } else { Domain::planes(geometry.points, 1) };
        stage.recorder.dispatch(averaging.reads("source", &invariants).writes("result", &result), domain);
        invariants = result;
    }
    kernel.flag("EVALUATE", true).reads("invariants", &invariants)
}

pub fn dynamic_smagorinsky(stage: &mut Stage) -> Kernel {
    dynamic(stage, false)
}

pub fn dynamic_r(stage: &mut Stage) -> Kernel {
    dynamic(stage, true)
}

fn dynamic(stage: &mut Stage, invariant_r: bool) -> Kernel {
    let (geometry, kernel) = (stage.geometry, stage.kernel("dynamic").flag("INVARIANT_R", invariant_r));
    let forming = kernel.clone().named("products").flag("PRODUCTS", true).reads("means", &stage.means());
    let products = stage.form(forming, "velocity strain normal scaled_strain shear");
    geometry.filter(stage.recorder, &products, Filter::Trapezoid, 1.0);
    let ratio = geometry.test_ratio_squared();
    let summing = kernel.clone().named("germano").flag("GERMANO", true).real("WIDTH_RATIO_SQUARED", ratio);
    kernel.reads("germano", &geometry.average(stage.recorder, summing.reads("filtered", &products), 1))
}
