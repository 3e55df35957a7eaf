//! Lifts the limit that an explicit eddy viscosity sets on a channel's step.
//!
//! A diffusion along z with the viscosity ν0 (1 − z²) is added implicitly, and taken away again explicitly. That keeps the
//! scheme's order and its steady states. The spacing of Legendre's points goes as √(1 − z²), so this profile is equally
//! stiff in every plane, and its matrices have no more bands than those of the molecular viscosity. The clock picks ν0 in each
//! step, just large enough for the stiffest cell, and 0 where the explicit step is stable. Between modelled walls the planes
//! are evenly spaced, and the diffusion has the viscosity ν0 throughout, along all three axes.

use crate::engine::closure::Geometry;

/// The largest ν_e k² dt, over the explicit limit. Beyond it the pair of terms would itself be unstable where ν_e is small.
pub const LONGER_STEP: f64 = 20.0;
/// The implicit rate for each unit of ν_e k² beyond the explicit limit.
const STRENGTH: f64 = 1.0;

/// ν0 for each unit of ν_e k² beyond the explicit limit. The largest eigenvalue of −∂(1 − z²)∂ is N(N + 1).
pub fn gain(degree: usize, geometry: &Geometry) -> f64 {
    STRENGTH
        / if geometry.slips { geometry.stiffness(geometry.planes[0].spacing) } else { (degree * (degree + 1)) as f64 }
}

/// A sum of Legendre polynomials, as (degree, coefficient).
type Series = Vec<(usize, f64)>;

/// ∫ (1 − z²) a b, from z L_n = ((n + 1) L_(n+1) + n L_(n−1))/(2n + 1).
fn weighted(a: &Series, b: &Series) -> f64 {
    let times_z = |series: &Series| -> Series {
        let spread = |&(n, value): &(usize, f64)| {
            [(n + 1, n + 1), (n.saturating_sub(1), n)]
                .map(|(degree, weight)| (degree, value * weight as f64 / (2 * n + 1) as f64))
        };
        series.iter().flat_map(spread).collect()
    };
    let inner = |a: &Series, b: &Series| -> f64 {
        let pairs = a.iter().flat_map(|own| b.iter().filter(|other| other.0 == own.0).map(move |other| (own, other)));
        pairs.map(|(own, other)| own.1 * other.1 * 2.0 / (2 * own.0 + 1) as f64).sum()
    };
    inner(a, b) - inner(&times_z(a), &times_z(b))
}

/// The table of `solver/channel/solve.wgsl`, with the diagonal and the two bands above it in each quad. For w it has
/// the weighted (ψ″, ψ″) and (ψ′, ψ′), and for η the weighted (φ′, φ′) and zeros.
pub fn bands(terms: usize) -> Vec<[f64; 4]> {
    let odd = |m: usize, plus: usize| (2 * m + plus) as f64;
    let bands = |series: &dyn Fn(usize) -> Series, m: usize, count: usize| {
        [0, 2, 4, count].map(|shift| if m + shift < count { weighted(&series(m), &series(m + shift)) } else { 0.0 })
    };
    let curvature = |m: usize| vec![(m + 2, odd(m, 3) * odd(m, 5))];
    let slope = |m: usize| vec![(m + 1, -odd(m, 3)), (m + 3, odd(m, 3))];
    let clamped = |m: usize| [bands(&curvature, m, terms - 2), bands(&slope, m, terms - 2)];
    let pinned = |m: usize| [bands(&|m| vec![(m + 1, odd(m, 3))], m, terms), [0.0; 4]];
    (0..terms).flat_map(clamped).chain((0..terms).flat_map(pinned)).collect()
}

#[cfg(test)]
#[test]
fn the_bands_are_the_integrals_that_a_quadrature_gives() {
    use crate::engine::numerics::legendre::{Lobatto, dot, polynomials};
    let (terms, grid) = (9, Lobatto::new(15));
    let slope = |values: &Vec<f64>| grid.differentiation().iter().map(|row| dot(row, values)).collect::<Vec<f64>>();
    let phi = |m: usize| grid.nodes.iter().map(|&z| polynomials(z, 14)).map(|l| l[m] - l[m + 2]).collect::<Vec<f64>>();
    let psi = |m: usize| {
        phi(m).iter().zip(phi(m + 2)).map(|(a, b)| a - b * (2 * m + 3) as f64 / (2 * m + 7) as f64).collect()
    };
    let integral = |a: Vec<f64>, b: Vec<f64>| {
        (0..15).map(|n| grid.weights[n] * (1.0 - grid.nodes[n].powi(2)) * a[n] * b[n]).sum::<f64>()
    };
    let table = bands(terms);
    for (m, band) in [(0, 0), (1, 1), (2, 2), (6, 0)] {
        let n = m + 2 * band;
        let exact = [
            integral(slope(&slope(&psi(m))), slope(&slope(&psi(n)))),
            integral(slope(&psi(m)), slope(&psi(n))),
            integral(slope(&phi(m)), slope(&phi(n))),
        ];
        let found = [2 * m, 2 * m + 1, 2 * (terms + m)].map(|quad| table[quad][band]);
        assert!(crate::testing::mismatch(&found, &exact) < 1e-10, "{found:?} {exact:?}");
    }
}
