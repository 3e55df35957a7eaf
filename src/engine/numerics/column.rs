//! The planes between a channel's walls at −1 and 1, with the interpolant that goes with them.

use std::f64::consts::FRAC_PI_2;

use crate::engine::numerics::curve::interpolate;
use crate::engine::numerics::legendre::{Lobatto, dot};

#[derive(Clone, Debug)]
pub struct Column {
    /// Ascending, and exactly symmetric.
    pub nodes: Vec<f64>,
    /// They sum to 2.
    pub weights: Vec<f64>,
    /// None for the centres of equal cells, on which a field is a series of cosines or of sines.
    lobatto: Option<Lobatto>,
}

/// The wavenumber of cosine m, which has m half waves from wall to wall.
pub fn wavenumber(m: usize) -> f64 {
    m as f64 * FRAC_PI_2
}

/// (sin, cos) of wave m at a height, measured from the lower wall.
pub fn wave(m: usize, z: f64) -> (f64, f64) {
    libm::sincos(wavenumber(m) * (1.0 + z))
}

/// Wave m of the series of sines if `is_odd`, and otherwise of that of cosines.
fn basis(m: usize, z: f64, is_odd: bool) -> f64 {
    let (sin, cos) = wave(m, z);
    if is_odd { sin } else { cos }
}

/// The derivative of `basis` along z.
fn basis_slope(m: usize, z: f64, is_odd: bool) -> f64 {
    let (sin, cos) = wave(m, z);
    wavenumber(m) * if is_odd { cos } else { -sin }
}

/// The integral of cosine m from the lower wall to z. The constant is left out.
fn cosine_integral(m: usize, z: f64) -> f64 {
    if m == 0 {
        return 0.0;
    }
    let (sin, _) = wave(m, z);
    sin / wavenumber(m)
}

impl Column {
    pub fn lobatto(count: usize) -> Self {
        let grid = Lobatto::new(count);
        Self { nodes: grid.nodes.clone(), weights: grid.weights.clone(), lobatto: Some(grid) }
    }

    pub fn centres(count: usize) -> Self {
        let nodes = (0..count).map(|index| ((2 * index + 1) as f64 - count as f64) / count as f64).collect();
        Self { nodes, weights: vec![2.0 / count as f64; count], lobatto: None }
    }

    pub fn mean(&self, values: &[f64]) -> f64 {
        0.5 * dot(&self.weights, values)
    }

    /// Where some levels lie among the planes, which count from 0. A level beyond the outermost plane gets its number.
    pub fn places_of(&self, levels: &[f64]) -> Vec<f64> {
        let numbered: Vec<[f64; 2]> = self.nodes.iter().enumerate().map(|(plane, &z)| [z, plane as f64]).collect();
        levels.iter().map(|&z| interpolate(&numbered, z)).collect()
    }

    /// The weight of each centre's value in Σ `term(m)` c_m, where c_m are the coefficients of the field's sines if it
    /// `is_odd`, and otherwise of its cosines. On n centres these are the sines 1 to n, or the cosines 0 to n − 1.
    fn series(&self, is_odd: bool, term: impl Fn(usize) -> f64) -> Vec<f64> {
        let count = self.nodes.len();
        let lowest = usize::from(is_odd);
        let mut terms = Vec::with_capacity(count);
        for m in lowest..lowest + count {
            // The constant and the last sine have twice the norm of the others.
            let inverse_norm = if m == 0 || m == count { 1.0 } else { 2.0 };
            terms.push((m, term(m) / count as f64 * inverse_norm));
        }
        let weight_of = |&z: &f64| terms.iter().map(|&(m, term)| term * basis(m, z, is_odd)).sum();
        self.nodes.iter().map(weight_of).collect()
    }

    /// The matrix whose row for the centre z is the `series` of `term(m, z)`.
    fn series_matrix(&self, is_odd: bool, term: impl Fn(usize, f64) -> f64) -> Vec<Vec<f64>> {
        self.nodes.iter().map(|&z| self.series(is_odd, |m| term(m, z))).collect()
    }

    /// The weight of each plane in the interpolant at `z`. On centres, a field that `is_odd` vanishes at the walls, and
    /// any other has no slope there.
    pub fn interpolation(&self, z: f64, is_odd: bool) -> Vec<f64> {
        match &self.lobatto {
            Some(grid) => grid.interpolation(z),
            None => self.series(is_odd, |m| basis(m, z, is_odd)),
        }
    }

    /// The matrix that differentiates that interpolant.
    pub fn differentiation(&self, is_odd: bool) -> Vec<Vec<f64>> {
        match &self.lobatto {
            Some(grid) => grid.differentiation(),
            None => self.series_matrix(is_odd, |m, z| basis_slope(m, z, is_odd)),
        }
    }

    /// On centres, the matrix that integrates from the lower wall a field whose mean is zero.
    pub fn integration(&self) -> Vec<Vec<f64>> {
        self.series_matrix(false, cosine_integral)
    }

    /// On centres, the matrix that keeps only the sines below this one.
    pub fn sines_below(&self, limit: usize) -> Vec<Vec<f64>> {
        self.series_matrix(true, |m, z| if m < limit { basis(m, z, true) } else { 0.0 })
    }

    /// The matrix of central differences, which are one-sided at the ends. It serves a field that is neither even nor
    /// odd.
    pub fn differences(&self) -> Vec<Vec<f64>> {
        let count = self.nodes.len();
        let mut matrix = Vec::with_capacity(count);
        for plane in 0..count {
            let below = plane.saturating_sub(1);
            let above = (plane + 1).min(count - 1);
            let step = self.nodes[above] - self.nodes[below];
            let mut row = vec![0.0; count];
            row[above] += 1.0 / step;
            row[below] -= 1.0 / step;
            matrix.push(row);
        }
        matrix
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::mismatch;

    #[test]
    fn centres_interpolate_and_differentiate_their_waves_exactly() {
        let sin = |m: usize, z: f64| wave(m, z).0;
        let cos = |m: usize, z: f64| wave(m, z).1;
        for count in [8, 9] {
            let column = Column::centres(count);
            let odd: Vec<f64> = column.nodes.iter().map(|&z| sin(3, z)).collect();
            let even: Vec<f64> = column.nodes.iter().map(|&z| 2.0 + cos(7, z)).collect();
            let z = column.nodes[2];
            let found = [
                dot(&column.interpolation(0.3, true), &odd),
                dot(&column.interpolation(-1.0, false), &even),
                dot(&column.differentiation(true)[2], &odd),
                dot(&column.differentiation(false)[2], &even),
                dot(&column.integration()[2], &even),
                column.mean(&even),
            ];
            let expected = [
                sin(3, 0.3),
                3.0,
                wavenumber(3) * cos(3, z),
                -wavenumber(7) * sin(7, z),
                sin(7, z) / wavenumber(7),
                2.0,
            ];
            assert!(mismatch(&found, &expected) < 1e-13, "{found:?} {expected:?}");
        }
    }
}
