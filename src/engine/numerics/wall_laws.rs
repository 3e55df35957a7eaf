//! Laws of the wall, in wall units.

use libm::{exp, log};

/// Reichardt's (1951) mean velocity at z⁺.
pub fn reichardt(z: f64) -> f64 {
    libm::log1p(0.41 * z) / 0.41 + 7.8 * (1.0 - exp(-z / 11.0) - z / 11.0 * exp(-z / 3.0))
}

/// What Kader's law adds to 2.12 ln(1 + z⁺), at this share of the way to the centre of a channel.
pub fn kader_intercept(share: f64, prandtl: f64) -> f64 {
    let wake = 1.5 * (2.0 - share) / (1.0 + 2.0 * (1.0 - share).powi(2));
    (3.85 * libm::cbrt(prandtl) - 1.3).powi(2) + 2.12 * log(prandtl * wake)
}

/// Kader's (1981) mean scalar at z⁺, where that is this share of the way to the centre of a channel.
pub fn kader(z: f64, share: f64, prandtl: f64) -> f64 {
    let blend = 0.01 * (prandtl * z).powi(4) / (1.0 + 5.0 * prandtl.powi(3) * z);
    prandtl * z * exp(-blend) + (2.12 * libm::log1p(z) + kader_intercept(share, prandtl)) * exp(-1.0 / blend)
}

#[cfg(test)]
#[test]
fn kaders_law_has_its_published_value_at_the_centre_and_conducts_at_the_wall() {
    assert!((kader(180.0, 1.0, 0.71) - 15.7).abs() < 0.05);
    assert!((kader(0.5, 0.003, 2.0) - 1.0).abs() < 1e-3 && kader(0.0, 0.0, 0.71) == 0.0);
}
