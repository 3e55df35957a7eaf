//! The integrals that relate the structure function to the spectrum: Voelkl et al. (2000), appendices A and B.
//!
//! d is the separation of the structure function over the cell's size. σ is sin² of the angle between a vortex and the
//! normal of the plane in which the separations lie.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// From here on the power series loses too many digits, and the asymptotic one has enough.
const SERIES_LIMIT: f64 = 18.0;
const SERIES_TERMS: u32 = 49;
const ASYMPTOTIC_TERMS: u32 = 8;

/// ∫₀^y u^(−5/3) (1 − J0(u)) du.
fn bessel_integral(y: f64) -> f64 {
    if y < SERIES_LIMIT { by_power_series(y) } else { by_asymptotic_series(y) }
}

/// Integrates the power series of J0 term by term.
fn by_power_series(y: f64) -> f64 {
    if y <= 0.0 {
        return 0.0;
    }
    let mut term = -1.0;
    let mut sum = 0.0;
    for order in (1..=SERIES_TERMS).map(f64::from) {
        term *= -y * y / (4.0 * order * order);
        sum += term / (2.0 * order - 2.0 / 3.0);
    }
    sum * y.powf(-2.0 / 3.0)
}

/// The integral to infinity, less the part beyond y.
fn by_asymptotic_series(y: f64) -> f64 {
    // The tail of ∫ u^(−p) J0, by parts: I(p) = y^(−p) ((p + 1) J0/y − J1) − (p + 1)² I(p + 2).
    let j0 = libm::j0(y);
    let j1 = libm::j1(y);
    let mut factor = y.powf(-5.0 / 3.0);
    let mut tail = 0.0;
    for order in 0..ASYMPTOTIC_TERMS {
        let power = 5.0 / 3.0 + 2.0 * f64::from(order);
        tail += factor * ((power + 1.0) * j0 / y - j1);
        factor *= -((power + 1.0) / y).powi(2);
    }
    large_d_constant() - 1.5 * y.powf(-2.0 / 3.0) + tail
}

/// C1 of eq B5, which is `bessel_integral` to infinity.
pub fn large_d_constant() -> f64 {
    PI / (4f64.cbrt() * 3f64.sqrt() * libm::tgamma(4.0 / 3.0).powi(2))
}

/// Q(d, σ) of eq B1, by the midpoint rule over a quarter of the circle.
pub fn circular(d: f64, sigma: f64) -> f64 {
    // The integrand oscillates the faster, the larger d is.
    let count = (16.0 + 2.0 * d).min(2000.0).ceil();
    let integrand = |index: u32| {
        let angle = FRAC_PI_2 * (f64::from(index) + 0.5) / count;
        let across_vortex = d * (1.0 - sigma * angle.cos().powi(2)).sqrt();
        across_vortex.powf(2.0 / 3.0) * bessel_integral(PI * across_vortex)
    };
    TAU * (0..count as u32).map(integrand).sum::<f64>() / count
}

/// 1 − sin(x)/x, without the loss of digits near 0.
fn one_minus_sinc(x: f64) -> f64 {
    if x < 1e-3 { x * x / 6.0 } else { 1.0 - x.sin() / x }
}

/// What takes the place of Q for the spherical average of eq A2: 2π ∫₀^π s^(−5/3) (1 − sin(s d)/(s d)) ds.
pub fn spherical(d: f64) -> f64 {
    // With s = t³ the integrand is smooth at 0, and the midpoint rule in t serves.
    let count = (4000.0 + 100.0 * d).min(1e6).ceil();
    let step = PI.cbrt() / count;
    let integrand = |index: u32| {
        let s = (step * (f64::from(index) + 0.5)).powi(3);
        3.0 / s * one_minus_sinc(s * d)
    };
    TAU * step * (0..count as u32).map(integrand).sum::<f64>()
}

/// The coefficients, from the constant up, of the cubic with these values at 0, 1/3, 2/3 and 1.
fn cubic_through(values: &[f64]) -> [f64; 4] {
    // Newton's forward differences.
    let first = values[1] - values[0];
    let second = values[2] - 2.0 * values[1] + values[0];
    let third = values[3] - 3.0 * (values[2] - values[1]) - values[0];
    [values[0], 3.0 * first - 1.5 * second + third, 4.5 * (second - third), 4.5 * third]
}

/// Cubic polynomials for Q on `pieces` equal intervals of √(1 − σ), in the position within each.
pub fn cubic_pieces(d: f64, pieces: u32) -> Vec<[f64; 4]> {
    let last_node = 3 * pieces;
    let sigma_at = |node: u32| 1.0 - (f64::from(node) / f64::from(last_node)).powi(2);
    let values: Vec<f64> = (0..=last_node).map(|node| circular(d, sigma_at(node))).collect();
    values.windows(4).step_by(3).map(cubic_through).collect()
}
