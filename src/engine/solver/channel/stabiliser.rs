//! Lifts the limit that an explicit eddy viscosity sets on a channel's step.
//!
//! A diffusion along z with the viscosity ν0 (1 − z²) is added implicitly, and taken away again explicitly. That keeps
//! the scheme's order and its steady states. The spacing of Legendre's points goes as √(1 − z²), so this profile is
//! equally stiff in every plane, and its matrices have no more bands than those of the molecular viscosity. The clock
//! picks ν0 in each step, just large enough for the stiffest cell, and 0 where the explicit step is stable. Between
//! modelled walls the planes are evenly spaced, and the diffusion has the viscosity ν0 throughout, along all three
//! axes.

use super::bases::twice_plus;
use crate::engine::closure::{Geometry, Model};

/// The largest ν_e k² dt, over the explicit limit. Beyond it the pair of terms would itself be unstable where ν_e is
/// small.
pub const LONGER_STEP: f64 = 20.0;
/// The implicit rate for each unit of ν_e k² beyond the explicit limit.
const STRENGTH: f64 = 1.0;

/// A stress that is kept for a whole step does not answer the changes within it, and this pair of terms would then
/// amplify them. So such a closure keeps to the explicit limit.
pub fn serves(model: &Model) -> bool {
    !model.is_kept()
}

/// ν0 for each unit of ν_e k² beyond the explicit limit.
pub fn gain(degree: usize, geometry: &Geometry) -> f64 {
    let largest_eigenvalue = if geometry.slips {
        geometry.stiffness(geometry.planes[0].spacing)
    } else {
        // That of −∂(1 − z²)∂ is N(N + 1).
        (degree * (degree + 1)) as f64
    };
    STRENGTH / largest_eigenvalue
}

/// A sum of Legendre polynomials, as (degree, coefficient).
type LegendreSeries = Vec<(usize, f64)>;

/// φ_m′, but for its sign.
fn phi_slope(m: usize) -> LegendreSeries {
    vec![(m + 1, twice_plus(m, 3))]
}

/// ψ_m′.
fn psi_slope(m: usize) -> LegendreSeries {
    vec![(m + 1, -twice_plus(m, 3)), (m + 3, twice_plus(m, 3))]
}

/// ψ_m″.
fn psi_curvature(m: usize) -> LegendreSeries {
    vec![(m + 2, twice_plus(m, 3) * twice_plus(m, 5))]
}

/// By z L_n = ((n + 1) L_(n+1) + n L_(n−1))/(2n + 1).
fn times_z(series: &LegendreSeries) -> LegendreSeries {
    let mut product = Vec::new();
    for &(n, coefficient) in series {
        product.push((n + 1, coefficient * (n + 1) as f64 / twice_plus(n, 1)));
        product.push((n.saturating_sub(1), coefficient * n as f64 / twice_plus(n, 1)));
    }
    product
}

/// ∫ a b. The polynomials are orthogonal, with ∫ L_n² = 2/(2n + 1).
fn integral(a: &LegendreSeries, b: &LegendreSeries) -> f64 {
    let mut terms = Vec::new();
    for &(degree, in_a) in a {
        for &(other_degree, in_b) in b {
            if other_degree == degree {
                terms.push(in_a * in_b * 2.0 / twice_plus(degree, 1));
            }
        }
    }
    terms.iter().sum()
}

/// ∫ (1 − z²) a b.
fn weighted_integral(a: &LegendreSeries, b: &LegendreSeries) -> f64 {
    integral(a, b) - integral(&times_z(a), &times_z(b))
}

/// Row m of the weighted integrals among `count` functions: the diagonal, and the two bands above it.
fn row_of_bands(function: fn(usize) -> LegendreSeries, m: usize, count: usize) -> [f64; 4] {
    let with = |n: usize| if n < count { weighted_integral(&function(m), &function(n)) } else { 0.0 };
    [with(m), with(m + 2), with(m + 4), 0.0]
}

/// The table of `engine/solver/channel/solve.wgsl`. For w it has the weighted (ψ″, ψ″) and (ψ′, ψ′), and for η the
/// weighted (φ′, φ′) and zeros.
pub fn bands(terms: usize) -> Vec<[f64; 4]> {
    let mut table = Vec::new();
    for m in 0..terms {
        table.push(row_of_bands(psi_curvature, m, terms - 2));
        table.push(row_of_bands(psi_slope, m, terms - 2));
    }
    for m in 0..terms {
        table.push(row_of_bands(phi_slope, m, terms));
        table.push([0.0; 4]);
    }
    table
}

#[cfg(test)]
mod tests {
    use super::bands;
    use crate::engine::numerics::legendre::{Lobatto, dot, polynomials};
    use crate::testing::mismatch;

    const TERMS: usize = 9;
    const POINTS: usize = 15;

    #[test]
    fn the_bands_are_the_integrals_that_a_quadrature_gives() {
        let grid = Lobatto::new(POINTS);
        let phi = |m: usize| -> Vec<f64> {
            let series = grid.nodes.iter().map(|&z| polynomials(z, POINTS - 1));
            series.map(|legendre| legendre[m] - legendre[m + 2]).collect()
        };
        let psi = |m: usize| -> Vec<f64> {
            let clamping = (2 * m + 3) as f64 / (2 * m + 7) as f64;
            phi(m).iter().zip(phi(m + 2)).map(|(lower, higher)| lower - higher * clamping).collect()
        };
        let differentiation = grid.differentiation();
        let slope = |values: Vec<f64>| -> Vec<f64> { differentiation.iter().map(|row| dot(row, &values)).collect() };
        let integral = |a: Vec<f64>, b: Vec<f64>| -> f64 {
            (0..POINTS).map(|n| grid.weights[n] * (1.0 - grid.nodes[n].powi(2)) * a[n] * b[n]).sum()
        };

        let table = bands(TERMS);
        for (m, band) in [(0, 0), (1, 1), (2, 2), (6, 0)] {
            let n = m + 2 * band;
            let exact = [
                integral(slope(slope(psi(m))), slope(slope(psi(n)))),
                integral(slope(psi(m)), slope(psi(n))),
                integral(slope(phi(m)), slope(phi(n))),
            ];
            let found = [table[2 * m][band], table[2 * m + 1][band], table[2 * (TERMS + m)][band]];
            assert!(mismatch(&found, &exact) < 1e-10, "{found:?} {exact:?}");
        }
    }
}
