//! Laws of the wall, in wall units.

use libm::{cbrt, exp, log, log1p};

/// Von Kármán's constant in Reichardt's law.
const KARMAN: f64 = 0.41;
/// The slope of a scalar against ln z⁺ in Kader's law.
const KADER_SLOPE: f64 = 2.12;

/// Reichardt's (1951) mean velocity at z⁺, which joins the viscous sublayer to the logarithmic law.
pub fn reichardt(z: f64) -> f64 {
    log1p(KARMAN * z) / KARMAN + 7.8 * (1.0 - exp(-z / 11.0) - z / 11.0 * exp(-z / 3.0))
}

/// What Kader's law adds to 2.12 ln(1 + z⁺), at this share of the way to the centre of a channel.
pub fn kader_intercept(share: f64, prandtl: f64) -> f64 {
    let wake = 1.5 * (2.0 - share) / (1.0 + 2.0 * (1.0 - share).powi(2));
    (3.85 * cbrt(prandtl) - 1.3).powi(2) + KADER_SLOPE * log(prandtl * wake)
}

/// Kader's (1981) mean scalar at z⁺, where that is this share of the way to the centre of a channel.
pub fn kader(z: f64, share: f64, prandtl: f64) -> f64 {
    let conductive = prandtl * z;
    let logarithmic = KADER_SLOPE * log1p(z) + kader_intercept(share, prandtl);
    let blend = 0.01 * conductive.powi(4) / (1.0 + 5.0 * prandtl.powi(3) * z);
    conductive * exp(-blend) + logarithmic * exp(-1.0 / blend)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn kaders_law_has_its_published_value_at_the_centre_and_conducts_at_the_wall() {
        assert!((kader(180.0, 1.0, 0.71) - 15.7).abs() < 0.05);
        assert!((kader(0.5, 0.003, 2.0) - 1.0).abs() < 1e-3);
        assert_eq!(kader(0.0, 0.0, 0.71), 0.0);
    }
}
