//! What the spectral box and the channel share: the way from modes in each plane to the flow at points (`flow.rs`), and
//! that of the terms which are formed there back to modes (`analysis.rs`).

mod analysis;
mod flow;

use super::{Setup, scalar_names};
use crate::engine::closure::Geometry;
use crate::engine::structure::Structure;
use crate::gpu::fft::real::RealTransform;
use crate::gpu::{Array, Kernel};
pub use analysis::{PointTerms, TermModes, analyse_terms, kept_flux, lane_names};
pub use flow::{Evaluated, Evaluator, Fusion};

/// The transform between the modes of a box and its own points.
pub fn box_transform(structure: &Structure) -> RealTransform {
    RealTransform::unpadded(structure.mesh.counts, structure.mesh.lowest_wavenumbers(), structure.solver.is_spherical())
}

/// The names of some components of the velocity, and then those of so many scalars.
pub fn components_and_scalars(components: &[&str], scalar_count: u32) -> Vec<String> {
    components.iter().map(|&name| name.to_owned()).chain(scalar_names(scalar_count)).collect()
}

/// The kernel from which `Observer::measure` takes the resolved terms. `divergence` is at points.
pub fn measuring(setup: Setup, geometry: &Geometry, flow: &Array, divergence: &Array) -> Kernel {
    let kernel = setup.control.with_settings(Kernel::new("engine/solver/fourier/measure"));
    geometry.with_flow(kernel, flow).reads("divergence", divergence)
}
