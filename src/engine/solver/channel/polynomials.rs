//! Shen's (1994) bases as sums of Legendre's polynomials, and the banded matrices of their integrals.
//!
//! `engine/solver/channel/basis.wgsl` defines φ and ψ. An open-ended basis begins two orders lower, with what is left of
//! them when there are no polynomials below L_0.

use crate::engine::structure::Basis;

/// A sum of Legendre's polynomials, as (degree, coefficient).
pub type Series = Vec<(usize, f64)>;

/// The terms that an open-ended basis has before those of a clamped one.
pub fn open_terms(basis: Basis) -> usize {
    if basis == Basis::OpenEnded { 2 } else { 0 }
}

/// 2m + `offset`, of which the recurrences of Legendre's polynomials are made.
fn twice_plus(m: usize, offset: usize) -> f64 {
    (2 * m + offset) as f64
}

/// ∫ L_n²
pub fn exact_norm(degree: usize) -> f64 {
    2.0 / twice_plus(degree, 1)
}

/// Without the terms that cancel, and in the order of their degrees.
fn collected(terms: impl IntoIterator<Item = (usize, f64)>) -> Series {
    let mut sums = std::collections::BTreeMap::new();
    for (degree, coefficient) in terms {
        *sums.entry(degree).or_insert(0.0) += coefficient;
    }
    sums.into_iter().filter(|&(_, coefficient)| coefficient != 0.0).collect()
}

fn scaled(series: Series, factor: f64) -> impl Iterator<Item = (usize, f64)> {
    series.into_iter().map(move |(degree, coefficient)| (degree, coefficient * factor))
}

/// The functions of one basis, by their number m.
#[derive(Clone, Copy)]
pub struct Polynomials {
    open_terms: usize,
}

impl Polynomials {
    pub fn of(basis: Basis) -> Self {
        Self { open_terms: open_terms(basis) }
    }

    /// 2n + `offset`, where n is the order of function m.
    fn twice_order_plus(self, m: usize, offset: usize) -> f64 {
        twice_plus(m, offset) - twice_plus(self.open_terms, 0)
    }

    pub fn phi(self, m: usize) -> Series {
        let lower = m.checked_sub(self.open_terms).map(|order| (order, 1.0));
        lower.into_iter().chain([(m + 2 - self.open_terms, -1.0)]).collect()
    }

    pub fn phi_slope(self, m: usize) -> Series {
        let degree = (m + 1).checked_sub(self.open_terms);
        degree.map(|degree| (degree, -self.twice_order_plus(m, 3))).into_iter().collect()
    }

    fn psi(self, m: usize) -> Series {
        let clamping = self.twice_order_plus(m, 3) / self.twice_order_plus(m, 7);
        let own = if m < self.open_terms { Series::new() } else { self.phi(m) };
        collected(own.into_iter().chain(scaled(self.phi(m + 2), -clamping)))
    }

    pub fn psi_slope(self, m: usize) -> Series {
        let of_ends = if m + 1 == self.open_terms { self.phi(0) } else { Series::new() };
        collected(scaled(self.phi(m + 1), -self.twice_order_plus(m, 3)).chain(scaled(of_ends, -1.0)))
    }

    pub fn psi_curvature(self, m: usize) -> Series {
        scaled(self.phi_slope(m + 1), -self.twice_order_plus(m, 3)).collect()
    }

    /// The table of `engine/solver/channel/solve.wgsl` for so many φ. For each term of w it has three bands of (ψ, ψ)
    /// with the diagonal (ψ″, ψ″), and then two bands of (ψ′, ψ′). For each of η, (φ′, φ′) takes the place of
    /// (ψ″, ψ″), and (φ, φ) that of (ψ′, ψ′).
    pub fn bands(self, terms: usize, norm: impl Fn(usize) -> f64) -> Vec<[f64; 4]> {
        let product = |a: &Series, b: &Series| integral(a, b, &norm);
        let mut table = Vec::new();
        for m in 0..terms {
            let [mass, next, after_next, _] = row_of_bands(|m| self.psi(m), product, m, terms - 2);
            let [curvatures, ..] = row_of_bands(|m| self.psi_curvature(m), product, m, terms - 2);
            table.push([mass, next, after_next, curvatures]);
            table.push(row_of_bands(|m| self.psi_slope(m), product, m, terms - 2));
        }
        for m in 0..terms {
            let [slopes, ..] = row_of_bands(|m| self.phi_slope(m), product, m, terms);
            table.push([0.0, 0.0, 0.0, slopes]);
            table.push(row_of_bands(|m| self.phi(m), product, m, terms));
        }
        table
    }
}

/// ∫ a b. The polynomials are orthogonal, and `norm` gives ∫ L_n².
fn integral(a: &Series, b: &Series, norm: impl Fn(usize) -> f64) -> f64 {
    let in_b = |degree: usize| b.iter().filter(|(other, _)| *other == degree).map(|(_, in_b)| in_b).sum::<f64>();
    a.iter().map(|&(degree, in_a)| in_a * in_b(degree) * norm(degree)).sum()
}

/// By z L_n = ((n + 1) L_(n+1) + n L_(n−1))/(2n + 1).
fn times_z(series: &Series) -> Series {
    let mut product = Vec::new();
    for &(n, coefficient) in series {
        product.push((n + 1, coefficient * (n + 1) as f64 / twice_plus(n, 1)));
        product.push((n.saturating_sub(1), coefficient * n as f64 / twice_plus(n, 1)));
    }
    product
}

/// ∫ (1 − z²) a b.
pub fn weighted_integral(a: &Series, b: &Series) -> f64 {
    integral(a, b, exact_norm) - integral(&times_z(a), &times_z(b), exact_norm)
}

/// Row m of the products among `count` functions: the diagonal, and the two bands above it.
pub fn row_of_bands(
    function: impl Fn(usize) -> Series,
    product: impl Fn(&Series, &Series) -> f64,
    m: usize,
    count: usize,
) -> [f64; 4] {
    let with = |n: usize| if n < count { product(&function(m), &function(n)) } else { 0.0 };
    [with(m), with(m + 2), with(m + 4), 0.0]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::numerics::legendre::{Lobatto, dot, polynomials};
    use crate::testing::mismatch;

    const POINTS: usize = 15;

    #[test]
    fn the_slopes_and_the_integrals_are_those_that_a_quadrature_gives() {
        let grid = Lobatto::new(POINTS);
        let values = |series: Series| -> Vec<f64> {
            let at = |&z: &f64| series.iter().map(|&(n, factor)| factor * polynomials(z, POINTS)[n]).sum();
            grid.nodes.iter().map(at).collect()
        };
        let differentiation = grid.differentiation();
        let slope = |values: &[f64]| -> Vec<f64> { differentiation.iter().map(|row| dot(row, values)).collect() };
        for basis in [Basis::Clamped, Basis::OpenEnded] {
            let functions = Polynomials::of(basis);
            for m in 0..7 {
                let psi = values(functions.psi(m));
                let found = [functions.phi_slope(m), functions.psi_slope(m), functions.psi_curvature(m)].map(values);
                let exact = [slope(&values(functions.phi(m))), slope(&psi), slope(&slope(&psi))];
                assert!(mismatch(&found.concat(), &exact.concat()) < 1e-11, "{basis:?} {m}");
                assert!(psi[0].abs() + psi[POINTS - 1].abs() < 1e-14, "{basis:?} {m}");

                let other = values(functions.psi_slope(m + 2));
                let weighted = |n: usize| grid.weights[n] * (1.0 - grid.nodes[n].powi(2)) * exact[1][n] * other[n];
                let found = weighted_integral(&functions.psi_slope(m), &functions.psi_slope(m + 2));
                assert!(mismatch(&[found], &[(0..POINTS).map(weighted).sum()]) < 1e-10, "{basis:?} {m}");
            }
        }
    }
}
