//! Energy spectra from formulas, as finely spaced tables.

use libm::{exp, pow};
use serde::Deserialize;

use crate::engine::numerics::spectrum::Spectrum;

pub const NAMES: [&str; 3] = ["von-karman-pao", "pope", "passot-pouquet"];
const POINTS_A_DECADE: i32 = 1000;
/// The table spans so many decades below the peak, and so many above it.
const DECADES_BELOW: i32 = 4;
const DECADES_ABOVE: i32 = 9;
/// The table ends where the shape falls below this.
const NEGLIGIBLE: f64 = 1e-100;
/// Pope's (2000) constants c_L, c_η and β for high Reynolds numbers.
const POPE_C_L: f64 = 6.78;
const POPE_C_ETA: f64 = 0.4;
const POPE_BETA: f64 = 5.2;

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
        let kolmogorov_length = |dissipation: f64| pow(viscosity.powi(3) / dissipation, 0.25);
        match self {
            // With ε = u³/L and L = 0.746834/k_e, as Bailly & Juvé (1999) have it.
            Self::VonKarmanPao => {
                let k_e = (5.0f64 / 12.0).sqrt();
                let ratio = k / k_e;
                let k_eta = k * kolmogorov_length(k_e / 0.746834);
                ratio.powi(4) / pow(1.0 + ratio * ratio, 17.0 / 6.0) * exp(-2.0 * k_eta.powi(2))
            }
            // Pope (2000), eqs 6.246 to 6.248, with ε = k^(3/2)/L. This L puts the peak at 1.
            Self::Pope => {
                let length = (1.2 * POPE_C_L).sqrt();
                let k_eta = k * kolmogorov_length(pow(1.5, 1.5) / length);
                let inviscid = k * k / pow((k * length).powi(2) + POPE_C_L, 11.0 / 6.0);
                inviscid * exp(-POPE_BETA * (pow(k_eta.powi(4) + POPE_C_ETA.powi(4), 0.25) - POPE_C_ETA))
            }
            Self::PassotPouquet => k.powi(4) * exp(-2.0 * k * k),
        }
    }

    /// The spectrum whose whole integral is (3/2) `velocity`². None if the viscosity leaves nothing of it.
    pub fn spectrum(self, velocity: f64, k_peak: f64, viscosity: f64) -> Option<Spectrum> {
        let mut points = Vec::new();
        for step in -DECADES_BELOW * POINTS_A_DECADE..=DECADES_ABOVE * POINTS_A_DECADE {
            let ratio = pow(10.0, f64::from(step) / f64::from(POINTS_A_DECADE));
            let shape = self.shape(ratio, viscosity * k_peak / velocity);
            if shape > NEGLIGIBLE {
                points.push([ratio * k_peak, shape]);
            }
        }
        let scale = 1.5 * velocity * velocity / Spectrum::from_points(points.clone())?.total_energy();
        Spectrum::from_points(points.into_iter().map(|[k, energy]| [k, energy * scale]).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_formula_has_its_peak_its_energy_and_its_slope() {
        // The published factors, of which Pope's is the Kolmogorov constant 1.5 to the three digits of c_L.
        let k_e = 5.0 * (5.0f64 / 12.0).sqrt();
        let length = (1.2f64 * 6.78).sqrt() / 5.0;
        for (formula, k, expected) in [
            (Formula::VonKarmanPao, 1e4, 1.452762 * 4.0 / k_e * pow(1e4 / k_e, -5.0 / 3.0)),
            (Formula::Pope, 1e4, 1.5 * pow(pow(6.0, 1.5) / length, 2.0 / 3.0) * pow(1e4, -5.0 / 3.0)),
            (Formula::PassotPouquet, 5.0, 16.0 * (2.0 / std::f64::consts::PI).sqrt() * 4.0 / 5.0 * exp(-2.0)),
        ] {
            let spectrum = formula.spectrum(2.0, 5.0, 0.0).unwrap();
            assert!(spectrum.energy(5.0) > spectrum.energy(4.95).max(spectrum.energy(5.05)));
            assert!((spectrum.energy(k) / expected - 1.0).abs() < 1e-3, "{} {expected}", spectrum.energy(k));
        }
    }
}
