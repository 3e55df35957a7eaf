//! The closures of Bardina, Ferziger & Reynolds (1980) that need the Gaussian filter.

use super::{Filter, Stage};
use crate::gpu::{Domain, Kernel};

/// A kernel of `closure/bardina.wgsl` that reads the filtered products.
fn filtered(stage: &mut Stage, tensor: bool) -> Kernel {
    let kernel = stage.kernel("bardina").flag("TENSOR", tensor);
    let means = stage.means();
    let forming = kernel.clone().named("products").flag("PRODUCTS", true).reads("means", &means);
    let products = stage.form(forming, if tensor { "velocity normal shear" } else { "velocity" });
    stage.geometry.filter(stage.recorder, &products, Filter::Gaussian, stage.model.options.width_in_spacings());
    kernel.reads("filtered", &products)
}

/// `similarity` and `mixed`.
pub fn similarity(stage: &mut Stage) -> Kernel {
    filtered(stage, true)
}

/// The shader takes the weight of the similarity stress first.
pub fn mixed_constants(parameters: &[f64]) -> Vec<f64> {
    parameters.iter().rev().copied().collect()
}

/// `tke` and `two-component`.
pub fn kinetic_energy(stage: &mut Stage) -> Kernel {
    let kernel = filtered(stage, false);
    let means = stage.means();
    let summing = kernel.clone().named("energies").flag("ENERGIES", true).reads("means", &means);
    // They join the other means, since a kernel that also forms the scalars' fluxes has no binding to spare.
    let energies = stage.geometry.average(stage.recorder, summing, 1);
    let joining = Kernel::new("engine/closure/join_energies").reads("energies", &energies).updates("means", &means);
    stage.recorder.dispatch(joining, Domain::planes(means.shape.size(), 1));
    kernel
}

pub fn cain(stage: &mut Stage) -> Kernel {
    kinetic_energy(stage).flag("CAIN", true)
}
