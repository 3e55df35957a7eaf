//! The planes between a channel's walls at −1 and 1, with the interpolant that goes with them.

use std::f64::consts::FRAC_PI_2;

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

    /// The weight of each centre's value in Σ `term(m)` c_m, where c_m are the coefficients of its cosines, or of its sines.
    fn series(&self, is_odd: bool, term: impl Fn(usize) -> f64) -> Vec<f64> {
        let count = self.nodes.len();
        // The constant and the last sine have twice the norm of the others.
        let scaled = |m: usize| term(m) / count as f64 * if m.is_multiple_of(count) { 1.0 } else { 2.0 };
        let terms: Vec<(usize, f64)> = (0..count).map(|m| m + usize::from(is_odd)).map(|m| (m, scaled(m))).collect();
        let weight =
            |&z: &f64| terms.iter().map(|&(m, term)| term * if is_odd { wave(m, z).0 } else { wave(m, z).1 }).sum();
        self.nodes.iter().map(weight).collect()
    }

    /// The weight of each plane in the interpolant at `z`. On centres, a field that `is_odd` vanishes at the walls, and any
    /// other has no slope there.
    pub fn interpolation(&self, z: f64, is_odd: bool) -> Vec<f64> {
        match &self.lobatto {
            Some(grid) => grid.interpolation(z),
            None => self.series(is_odd, |m| if is_odd { wave(m, z).0 } else { wave(m, z).1 }),
        }
    }

    /// The matrix that differentiates that interpolant.
    pub fn differentiation(&self, is_odd: bool) -> Vec<Vec<f64>> {
        let row = |&z: &f64| self.series(is_odd, |m| wavenumber(m) * if is_odd { wave(m, z).1 } else { -wave(m, z).0 });
        self.lobatto.as_ref().map_or_else(|| self.nodes.iter().map(row).collect(), Lobatto::differentiation)
    }

    /// On centres, the matrix that integrates from the lower wall a field whose mean is zero.
    pub fn integration(&self) -> Vec<Vec<f64>> {
        self.nodes
            .iter()
            .map(|&z| self.series(false, |m| if m == 0 { 0.0 } else { wave(m, z).0 / wavenumber(m) }))
            .collect()
    }

    /// On centres, the matrix that keeps only the sines below this one.
    pub fn sines_below(&self, limit: usize) -> Vec<Vec<f64>> {
        self.nodes.iter().map(|&z| self.series(true, |m| if m < limit { wave(m, z).0 } else { 0.0 })).collect()
    }

    /// The matrix of central differences, which are one-sided at the ends. It serves a field that is neither even nor odd.
    pub fn differences(&self) -> Vec<Vec<f64>> {
        let count = self.nodes.len();
        let row = |index: usize| {
            let (below, above) = (index.saturating_sub(1), (index + 1).min(count - 1));
            let step = self.nodes[above] - self.nodes[below];
            (0..count).map(|own| (f64::from(own == above) - f64::from(own == below)) / step).collect()
        };
        (0..count).map(row).collect()
    }
}

#[cfg(test)]
#[test]
fn centres_interpolate_and_differentiate_their_waves_exactly() {
    for count in [8, 9] {
        let column = Column::centres(count);
        let [odd, even] = [|z| wave(3, z).0, |z| 2.0 + wave(7, z).1]
            .map(|f: fn(f64) -> f64| Vec::from_iter(column.nodes.iter().copied().map(f)));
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
            wave(3, 0.3).0,
            3.0,
            wavenumber(3) * wave(3, z).1,
            -wavenumber(7) * wave(7, z).0,
            wave(7, z).0 / wavenumber(7),
            2.0,
        ];
        assert!(crate::testing::mismatch(&found, &expected) < 1e-13, "{found:?} {expected:?}");
    }
}
