//! The integrals that relate the structure function to the spectrum: Voelkl et al. (2000), appendices A and B.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// ∫₀^y u^(−5/3) (1 − J0(u)) du.
fn bessel_integral(y: f64) -> f64 {
    if y < 18.0 {
        let (mut term, mut sum) = (-1.0, 0.0);
        for order in (1..50).map(f64::from) {
            term *= -y * y / (4.0 * order * order);
            sum += term / (2.0 * order - 2.0 / 3.0);
        }
        return if y > 0.0 { sum * y.powf(-2.0 / 3.0) } else { 0.0 };
    }
    // The tail of ∫ u^(−p) J0, by parts: I(p) = y^(−p) ((p + 1) J0/y − J1) − (p + 1)² I(p + 2).
    let (j0, j1) = (libm::j0(y), libm::j1(y));
    let (mut factor, mut tail) = (y.powf(-5.0 / 3.0), 0.0);
    for power in (0..8).map(|order| 5.0 / 3.0 + 2.0 * f64::from(order)) {
        tail += factor * ((power + 1.0) * j0 / y - j1);
        factor *= -((power + 1.0) / y).powi(2);
    }
    large_d_constant() - 1.5 * y.powf(-2.0 / 3.0) + tail
}

/// C1 of eq B5: the integral above, to infinity.
pub fn large_d_constant() -> f64 {
    PI / (4f64.cbrt() * 3f64.sqrt() * libm::tgamma(4.0 / 3.0).powi(2))
}

/// Q(d, σ) of eq B1.
pub fn circular(d: f64, sigma: f64) -> f64 {
    let count = (16.0 + 2.0 * d).min(2000.0).ceil();
    let at = |index: u32| {
        let x = d * (1.0 - sigma * (FRAC_PI_2 * (f64::from(index) + 0.5) / count).cos().powi(2)).sqrt();
        x.powf(2.0 / 3.0) * bessel_integral(PI * x)
    };
    TAU * (0..count as u32).map(at).sum::<f64>() / count
}

/// What takes the place of Q for the spherical average of eq A2: 2π ∫₀^π s^(−5/3) (1 − sin(s d)/(s d)) ds.
pub fn spherical(d: f64) -> f64 {
    // With s = t³ the integrand is smooth at 0.
    let count = (4000.0 + 100.0 * d).min(1e6).ceil();
    let step = PI.cbrt() / count;
    let at = |index: u32| {
        let s = (step * (f64::from(index) + 0.5)).powi(3);
        let x = s * d;
        3.0 / s * if x < 1e-3 { x * x / 6.0 } else { 1.0 - x.sin() / x }
    };
    TAU * step * (0..count as u32).map(at).sum::<f64>()
}

/// Cubic polynomials for Q on `pieces` equal intervals of √(1 − σ), in the position within each.
pub fn cubic_pieces(d: f64, pieces: u32) -> Vec<[f64; 4]> {
    let node = |index: u32| circular(d, 1.0 - (f64::from(index) / f64::from(3 * pieces)).powi(2));
    let values: Vec<f64> = (0..=3 * pieces).map(node).collect();
    let fit = |f: &[f64]| {
        let (first, second, third) = (f[1] - f[0], f[2] - 2.0 * f[1] + f[0], f[3] - 3.0 * (f[2] - f[1]) - f[0]);
        [f[0], 3.0 * first - 1.5 * second + third, 4.5 * (second - third), 4.5 * third]
    };
    values.windows(4).step_by(3).map(fit).collect()
}
