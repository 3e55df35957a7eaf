//! Energy spectra from formulas, as finely spaced tables.

use libm::{exp, pow};
use serde::Deserialize;

use crate::engine::numerics::spectrum::Spectrum;

pub const NAMES: [&str; 3] = ["von-karman-pao", "pope", "passot-pouquet"];
/// The table has so many points to a decade, over so many decades below and above the peak.
const POINTS_A_DECADE: i32 = 1000;
const DECADES: [i32; 2] = [-4, 9];

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Formula {
    VonKarmanPao,
    Pope,
    PassotPouquet,
}

impl Formula {
    /// E up to a factor, at k over `k_peak`. `viscosity` is in units of the rms velocity over `k_peak`.
    fn shape(self, k: f64, viscosity: f64) -> f64 {
        let kolmogorov = |dissipation: f64| pow(viscosity.powi(3) / dissipation, 0.25);
        match self {
            // With ε = u³/L and L = 0.746834/k_e, as Bailly & Juvé (1999) have it.
            Self::VonKarmanPao => {
                let energetic = (5.0f64 / 12.0).sqrt();
                let (ratio, length) = (k / energetic, kolmogorov(energetic / 0.746834));
                ratio.powi(4) / pow(1.0 + ratio * ratio, 17.0 / 6.0) * exp(-2.0 * (k * length).powi(2))
            }
            // Pope (2000), eqs 6.246 to 6.248, with his constants for high Reynolds numbers and ε = k^(3/2)/L.
            Self::Pope => {
                let large = (1.2f64 * 6.78).sqrt();
                let small = k * kolmogorov(pow(1.5, 1.5) / large);
                k * k / pow((k * large).powi(2) + 6.78, 11.0 / 6.0)
                    * exp(-5.2 * (pow(small.powi(4) + 0.4f64.powi(4), 0.25) - 0.4))
            }
            Self::PassotPouquet => k.powi(4) * exp(-2.0 * k * k),
        }
    }

    /// The spectrum whose whole integral is (3/2) `velocity`². None if the viscosity leaves nothing of it.
    pub fn spectrum(self, velocity: f64, k_peak: f64, viscosity: f64) -> Option<Spectrum> {
        let ratios = (DECADES[0] * POINTS_A_DECADE..=DECADES[1] * POINTS_A_DECADE)
            .map(|step| pow(10.0, f64::from(step) / f64::from(POINTS_A_DECADE)));
        let points: Vec<[f64; 2]> = ratios
            .map(|k| [k * k_peak, self.shape(k, viscosity * k_peak / velocity)])
            .filter(|point| point[1] > 1e-100)
            .collect();
        let scale = 1.5 * velocity * velocity / Spectrum::from_points(points.clone())?.total_energy();
        Spectrum::from_points(points.into_iter().map(|[k, energy]| [k, energy * scale]).collect())
    }
}

#[cfg(test)]
#[test]
fn each_formula_has_its_peak_its_energy_and_its_slope() {
    let spectra =
        [Formula::VonKarmanPao, Formula::Pope, Formula::PassotPouquet].map(|own| own.spectrum(2.0, 5.0, 0.0).unwrap());
    for spectrum in &spectra {
        assert!(spectrum.energy(5.0) > spectrum.energy(4.95).max(spectrum.energy(5.05)));
    }
    // The published factors, of which Pope's is the Kolmogorov constant 1.5 to the three digits of c_L.
    let (energetic, large) = (5.0 * (5.0f64 / 12.0).sqrt(), (1.2f64 * 6.78).sqrt() / 5.0);
    let expected = [
        1.452762 * 4.0 / energetic * pow(1e4 / energetic, -5.0 / 3.0),
        1.5 * pow(pow(6.0, 1.5) / large, 2.0 / 3.0) * pow(1e4, -5.0 / 3.0),
        16.0 * (2.0 / std::f64::consts::PI).sqrt() * 4.0 / 5.0 * exp(-2.0),
    ];
    for ((spectrum, k), expected) in spectra.iter().zip([1e4, 1e4, 5.0]).zip(expected) {
        assert!((spectrum.energy(k) / expected - 1.0).abs() < 1e-3, "{} {expected}", spectrum.energy(k));
    }
}
