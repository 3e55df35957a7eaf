//! The low-Reynolds-number eddy viscosities of Voke (1994).

use super::ClosureStage;
use crate::gpu::Kernel;

/// In the order of `VokeSpectrum`.
pub const SPECTRA: [&str; 6] = ["fit", "cutoff", "heisenberg", "kovasznay", "shifted-kovasznay", "pao"];

pub fn prepare(stage: &mut ClosureStage) -> Kernel {
    let spectrum = SPECTRA[stage.model.options.spectrum as usize];
    with_curve(stage.pointwise(), spectrum)
}

/// Gives a kernel `voke_curve`, for one of the `SPECTRA`.
pub fn with_curve(kernel: Kernel, spectrum: &str) -> Kernel {
    let function = spectrum.replace('-', "_");
    kernel.code(&format!("fn voke_curve(x: real, beta: real) -> real {{ return voke_{function}(x, beta); }}"))
}
