//! The spectrum that either vortex closure assumes beyond the cutoff.

use super::Geometry;
use crate::gpu::{Array, Kernel, Recorder};

/// The modelled spectrum is given at this many wavenumbers, from k_c up.
const SPECTRUM_POINTS: u32 = 32;
const POINTS_PER_DOUBLING: f64 = 8.0;

/// k/k_c at each of those wavenumbers.
fn wavenumber_ratios() -> impl Iterator<Item = f64> {
    (0..SPECTRUM_POINTS).map(|index| (f64::from(index) / POINTS_PER_DOUBLING).exp2())
}

/// Records the box averages from which `modelled_spectrum` follows.
pub fn record_spectrum(recorder: &mut Recorder, geometry: &Geometry, stress: &Array, is_spiral: bool) -> Array {
    let reaches: Vec<f64> = wavenumber_ratios().map(|ratio| ratio.powf(2.0 / 3.0)).collect();
    let kernel = Kernel::new("engine/closure/vortex_spectrum")
        .reads("reaches", &recorder.table(reaches.as_chunks().0))
        .flag("SPIRAL", is_spiral)
        .reads("stress", stress);
    geometry.average(recorder, kernel, SPECTRUM_POINTS / 4)
}

/// (k, E) beyond the cutoff k_c: E = K0 ε^(2/3) k^(−5/3), where K for J = ∞ is (3/2) K0 ε^(2/3) k_c^(−2/3).
pub fn modelled_spectrum(averages: &[f64], cutoff: f64) -> Vec<[f64; 2]> {
    let mut points = Vec::new();
    for (ratio, &subgrid_energy) in wavenumber_ratios().zip(averages) {
        if subgrid_energy > 0.0 {
            let at_cutoff = subgrid_energy / (1.5 * cutoff);
            points.push([ratio * cutoff, at_cutoff * ratio.powf(-5.0 / 3.0)]);
        }
    }
    points
}
