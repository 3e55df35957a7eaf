//! The closures of Bardina, Ferziger & Reynolds (1980) that need the Gaussian filter.

use super::{ClosureStage, Filter};
use crate::gpu::{Domain, Kernel};

/// A kernel of `shaders/engine/closure/bardina.wgsl` that reads the filtered products of the velocity: the whole
/// tensor v v, or else only its trace.
fn with_filtered_products(stage: &mut ClosureStage, whole_tensor: bool) -> Kernel {
    let kernel = stage.kernel("bardina").flag("TENSOR", whole_tensor);
    let means = stage.means();
    let forming = kernel.clone().named("products").flag("PRODUCTS", true).reads("means", &means);
    let fields = if whole_tensor { "velocity normal shear" } else { "velocity" };
    let products = stage.form(forming, fields);
    stage.geometry.filter(stage.recorder, &products, Filter::Gaussian, stage.model.options.width_in_spacings());
    kernel.reads("filtered", &products)
}

/// `similarity` and `mixed`.
pub fn similarity(stage: &mut ClosureStage) -> Kernel {
    with_filtered_products(stage, true)
}

/// The shader takes the weight of the similarity stress first.
pub fn mixed_constants(parameters: &[f64]) -> Vec<f64> {
    parameters.iter().rev().copied().collect()
}

/// `tke` and `two-component`.
pub fn kinetic_energy(stage: &mut ClosureStage) -> Kernel {
    let kernel = with_filtered_products(stage, false);
    let means = stage.means();
    let summing = kernel.clone().named("energies").flag("ENERGIES", true).reads("means", &means);
    let energies = stage.geometry.average(stage.recorder, summing, 1);
    // They join the other means, since a kernel that also forms the scalars' fluxes has no binding to spare.
    let joining = Kernel::new("engine/closure/join_energies").reads("energies", &energies).updates("means", &means);
    stage.recorder.dispatch(joining, Domain::planes(means.shape.size(), 1));
    kernel
}

pub fn cain(stage: &mut ClosureStage) -> Kernel {
    kinetic_energy(stage).flag("CAIN", true)
}
