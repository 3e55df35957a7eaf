//! Legendre polynomials and Gauss-Lobatto-Legendre points on [−1, 1], on the host.

use std::f64::consts::PI;

/// L_0(z) to L_degree(z).
pub fn polynomials(z: f64, degree: usize) -> Vec<f64> {
    let mut values = vec![1.0, z];
    for n in 1..degree {
        let order = n as f64;
        values.push(((2.0 * order + 1.0) * z * values[n] - order * values[n - 1]) / (order + 1.0));
    }
    values
}

#[derive(Clone, Debug)]
pub struct Lobatto {
    /// Ascending, and exactly symmetric.
    pub nodes: Vec<f64>,
    /// They sum to 2.
    pub weights: Vec<f64>,
    /// L_N at each node, which is the inverse of its barycentric weight.
    highest: Vec<f64>,
}

impl Lobatto {
    pub fn new(points: usize) -> Self {
        let degree = points - 1;
        let root = |index: usize| {
            let mut z = -libm::cos(PI * index as f64 / degree as f64);
            for _ in 0..12 {
                let values = polynomials(z, degree);
                z -= (z * values[degree] - values[degree - 1]) / (points as f64 * values[degree]);
            }
            z
        };
        let roots: Vec<f64> = (0..points).map(root).collect();
        let nodes: Vec<f64> = roots.iter().zip(roots.iter().rev()).map(|(z, mirror)| 0.5 * (z - mirror)).collect();
        let highest: Vec<f64> = nodes.iter().map(|&z| polynomials(z, degree)[degree]).collect();
        let weights = highest.iter().map(|value| 2.0 / ((degree * points) as f64 * value * value)).collect();
        Self { nodes, weights, highest }
    }

    /// The weight of each node's value in the interpolant at `z`.
    pub fn interpolation(&self, z: f64) -> Vec<f64> {
        if self.nodes.contains(&z) {
            return self.nodes.iter().map(|&node| f64::from(node == z)).collect();
        }
        let terms: Vec<f64> = self.nodes.iter().zip(&self.highest).map(|(node, l)| 1.0 / (l * (z - node))).collect();
        let sum: f64 = terms.iter().sum();
        terms.iter().map(|term| term / sum).collect()
    }

    /// The matrix that differentiates the interpolant.
    pub fn differentiation(&self) -> Vec<Vec<f64>> {
        let count = self.nodes.len();
        let row = |i: usize| {
            let entry = |j: usize| self.highest[i] / (self.highest[j] * (self.nodes[i] - self.nodes[j]));
            let mut row: Vec<f64> = (0..count).map(|j| if i == j { 0.0 } else { entry(j) }).collect();
            row[i] = -row.iter().sum::<f64>();
            row
        };
        (0..count).map(row).collect()
    }
}

pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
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
