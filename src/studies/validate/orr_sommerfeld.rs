//! The shape of the least stable wave on Poiseuille flow, by a method that the solver does not use.
//!
//! With U = 1 − z², α = 1 and L = d²/dz² − 1, the Orr-Sommerfeld equation for a wave of speed c is
//! (U − c) Lw + 2w + i L²w/Re = 0, where w and dw/dz vanish at the walls.

use rustfft::num_complex::Complex64;

use crate::engine::numerics::legendre::Lobatto;

/// The wave's c at `REYNOLDS`: Canuto et al. (1988), Spectral Methods in Fluid Dynamics.
pub const SPEED: Complex64 = Complex64::new(0.249_891_54, 0.002_234_98);
pub const REYNOLDS: f64 = 7500.0;
/// The speed is known to eight digits, so inverse iteration converges almost at once.
const ITERATIONS: usize = 3;

/// The product of two square matrices.
fn product(left: &[Vec<f64>], right: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let mut rows = Vec::new();
    for row in left {
        let entry = |column: usize| row.iter().zip(right).map(|(weight, other)| weight * other[column]).sum();
        rows.push((0..row.len()).map(entry).collect());
    }
    rows
}

/// The product of a matrix and a vector.
pub fn apply(matrix: &[Vec<f64>], values: &[Complex64]) -> Vec<Complex64> {
    let entry = |row: &Vec<f64>| row.iter().zip(values).map(|(weight, value)| value * weight).sum();
    matrix.iter().map(entry).collect()
}

/// Gauss-Jordan elimination with partial pivoting, of rows that end in their right side.
fn solve(mut rows: Vec<Vec<Complex64>>) -> Vec<Complex64> {
    let count = rows.len();
    for column in 0..count {
        let size = |row: usize| rows[row][column].norm();
        let largest = (column..count).max_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap_or(column);
        rows.swap(column, largest);
        let pivot_row: Vec<Complex64> = rows[column].iter().map(|value| value / rows[column][column]).collect();
        for row in &mut rows {
            let factor = row[column];
            for (value, pivot) in row.iter_mut().zip(&pivot_row) {
                *value -= factor * pivot;
            }
        }
        rows[column] = pivot_row;
    }
    rows.iter().map(|row| row[count]).collect()
}

/// The equation's matrix by collocation. The two rows nearest each wall hold that wall's conditions in its place.
fn collocation_matrix(nodes: &[f64], derivative: &[Vec<f64>], laplacian: &[Vec<f64>]) -> Vec<Vec<Complex64>> {
    let last = nodes.len() - 1;
    let squared = product(laplacian, laplacian);
    let entry = |i: usize, j: usize| -> Complex64 {
        let identity = f64::from(i == j);
        if i == 0 || i == last {
            identity.into()
        } else if i == 1 {
            derivative[0][j].into()
        } else if i == last - 1 {
            derivative[last][j].into()
        } else {
            let relative_speed = 1.0 - nodes[i].powi(2) - SPEED;
            relative_speed * laplacian[i][j] + 2.0 * identity + Complex64::I * squared[i][j] / REYNOLDS
        }
    };
    (0..=last).map(|i| (0..=last).map(|j| entry(i, j)).collect()).collect()
}

/// w of the wave at the nodes, by inverse iteration. It is 1 at the centre.
pub fn least_stable_mode(grid: &Lobatto) -> Vec<Complex64> {
    let last = grid.nodes.len() - 1;
    let derivative = grid.differentiation();
    let mut laplacian = product(&derivative, &derivative);
    for (index, row) in laplacian.iter_mut().enumerate() {
        row[index] -= 1.0;
    }
    let matrix = collocation_matrix(&grid.nodes, &derivative, &laplacian);

    // The first guess meets the conditions at the walls.
    let mut w: Vec<Complex64> = grid.nodes.iter().map(|z| (1.0 - z * z).powi(2).into()).collect();
    for _ in 0..ITERATIONS {
        let right_side = apply(&laplacian, &w);
        let mut rows = matrix.clone();
        for (index, row) in rows.iter_mut().enumerate() {
            let is_interior = index > 1 && index < last - 1;
            row.push(right_side[index] * f64::from(is_interior));
        }
        let solution = solve(rows);
        let centre = solution[last / 2];
        w = solution.iter().map(|value| value / centre).collect();
    }
    w
}
