//! Legendre polynomials and Gauss-Lobatto-Legendre points on [−1, 1], on the host.

use std::f64::consts::PI;

/// Newton's method reaches round-off well within so many steps.
const NEWTON_STEPS: usize = 12;

/// L_0(z) to L_degree(z), by the recurrence (n + 1) L_{n+1} = (2n + 1) z L_n − n L_{n−1}.
pub fn polynomials(z: f64, degree: usize) -> Vec<f64> {
    let mut values = vec![1.0, z];
    for n in 1..degree {
        let order = n as f64;
        values.push(((2.0 * order + 1.0) * z * values[n] - order * values[n - 1]) / (order + 1.0));
    }
    values
}

/// Root `index` of z L_N − L_{N−1}, which is a multiple of (1 − z²) L_N′ and has the derivative (N + 1) L_N. Newton's
/// method starts from the Chebyshev point of that index.
fn lobatto_root(index: usize, degree: usize) -> f64 {
    let mut z = -libm::cos(PI * index as f64 / degree as f64);
    for _ in 0..NEWTON_STEPS {
        let values = polynomials(z, degree);
        z -= (z * values[degree] - values[degree - 1]) / ((degree + 1) as f64 * values[degree]);
    }
    z
}

/// The Gauss-Lobatto-Legendre points of degree N, which are −1, 1 and the roots of L_N′.
#[derive(Clone, Debug)]
pub struct Lobatto {
    /// Ascending, and exactly symmetric.
    pub nodes: Vec<f64>,
    /// Those of the quadrature, 2 / (N (N + 1) L_N²). They sum to 2.
    pub weights: Vec<f64>,
    /// L_N at each node, which is the inverse of its barycentric weight.
    highest: Vec<f64>,
}

impl Lobatto {
    pub fn new(points: usize) -> Self {
        let degree = points - 1;
        let roots: Vec<f64> = (0..points).map(|index| lobatto_root(index, degree)).collect();
        // The mean with its mirror image makes each root symmetric to the last bit.
        let nodes: Vec<f64> = roots.iter().zip(roots.iter().rev()).map(|(z, mirror)| 0.5 * (z - mirror)).collect();
        let highest: Vec<f64> = nodes.iter().map(|&z| polynomials(z, degree)[degree]).collect();
        let weights = highest.iter().map(|value| 2.0 / ((degree * points) as f64 * value * value)).collect();
        Self { nodes, weights, highest }
    }

    /// The weight of each node's value in the interpolant at `z`, by the barycentric formula.
    pub fn interpolation(&self, z: f64) -> Vec<f64> {
        if self.nodes.contains(&z) {
            return self.nodes.iter().map(|&node| f64::from(node == z)).collect();
        }
        let terms: Vec<f64> =
            self.nodes.iter().zip(&self.highest).map(|(node, highest)| 1.0 / (highest * (z - node))).collect();
        let sum: f64 = terms.iter().sum();
        terms.iter().map(|term| term / sum).collect()
    }

    /// The matrix that differentiates the interpolant.
    pub fn differentiation(&self) -> Vec<Vec<f64>> {
        (0..self.nodes.len()).map(|i| self.differentiation_row(i)).collect()
    }

    /// D_ij = L_N(z_i) / (L_N(z_j) (z_i − z_j)). The diagonal makes the row sum to zero, which has less round-off than
    /// its closed form.
    fn differentiation_row(&self, i: usize) -> Vec<f64> {
        let mut row = vec![0.0; self.nodes.len()];
        for (j, entry) in row.iter_mut().enumerate() {
            if j != i {
                *entry = self.highest[i] / (self.highest[j] * (self.nodes[i] - self.nodes[j]));
            }
        }
        row[i] = -row.iter().sum::<f64>();
        row
    }
}

pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn polynomials_are_integrated_differentiated_and_interpolated_exactly() {
        assert!((Lobatto::new(5).nodes[3] - (3.0f64 / 7.0).sqrt()).abs() < 1e-15);
        for points in [9, 10, 65, 385, 577] {
            let grid = Lobatto::new(points);
            let values: Vec<f64> = grid.nodes.iter().map(|z| z.powi(8) + z.powi(3)).collect();
            assert!((dot(&grid.weights, &values) - 2.0 / 9.0).abs() < 1e-13);
            assert!((dot(&grid.interpolation(0.3), &values) - 0.3f64.powi(8) - 0.027).abs() < 1e-13);
            for (row, z) in grid.differentiation().iter().zip(&grid.nodes) {
                assert!((dot(row, &values) - 8.0 * z.powi(7) - 3.0 * z * z).abs() < 1e-8);
            }
        }
    }
}
