//! The spiral vortex in f64, which the golden values check and which then checks the device.

use std::f64::consts::PI;

use serde_json::Value;

use super::algebra::*;
use crate::engine::numerics::legendre::dot;
use crate::testing::mismatch;

/// ½ κ^(2/3) Γ(−1/3, κ²), which is 3/2 ∫₀¹ exp(−κ²/s³) ds.
fn share(kappa_square: f64) -> f64 {
    const STEPS: u32 = 4000;
    let middles = (0..STEPS).map(|step| (f64::from(step) + 0.5) / f64::from(STEPS));
    1.5 * middles.map(|s| (-kappa_square / s.powi(3)).exp()).sum::<f64>() / f64::from(STEPS)
}

/// The published approximation of the integral Q, at a distance of d widths across the vortex.
fn integral(d: f64) -> f64 {
    if d < 0.873469 {
        7.4022 * d * d - 1.82642 * d.powi(4)
    } else {
        12.2946 * d.powf(2.0 / 3.0) - 6.0 - 0.573159 * d.powf(-1.5) * (PI * d - PI / 4.0).sin()
    }
}

/// Where a neighbour lies, and by how much its velocity differs.
pub struct SpiralNeighbour {
    pub offset: [f64; 3],
    pub velocity_difference: [f64; 3],
}

/// The flux of a scalar with the gradient `g`, where the vortices have the stress `tau`. `length` is γΔ.
pub fn vortex_flux(tau: &Tensor, length: f64, g: [f64; 3]) -> [f64; 3] {
    let energy = 0.5 * trace(tau);
    tau.map(|row| -0.5 * length * dot(&row, &g) / energy.sqrt())
}

/// `neighbour` gives the one that is so many cells away.
pub fn stress(strain: &Tensor, width: f64, nu: f64, neighbour: impl Fn([isize; 3]) -> SpiralNeighbour) -> Tensor {
    let stretching = eigenvalues(strain)[2];
    let along_vortex = projector(strain, 2);
    let across_vortex = tensor(|i, j| f64::from(i == j) - along_vortex[i][j]);

    let mut structure = 0.0;
    let mut integrals = 0.0;
    for index in 0..27 {
        let cells = [index % 3 - 1, index / 3 % 3 - 1, index / 9 - 1];
        let SpiralNeighbour { offset, velocity_difference } = neighbour(cells);
        let distance_squared = contract(&across_vortex, &tensor(|i, j| offset[i] * offset[j]));
        structure += dot(&velocity_difference, &velocity_difference);
        integrals += integral(distance_squared.max(0.0).sqrt() / width);
    }
    let kappa_square = 2.0 * nu / (3.0 * stretching) * (PI / width).powi(2);
    let energy = share(kappa_square) * structure / integrals;
    tensor(|i, j| energy * across_vortex[i][j])
}

#[test]
fn the_formula_gives_the_golden_values() {
    let golden: Value = serde_json::from_str(include_str!("../../../../tests/data/spiral.json")).unwrap();
    for (kappa_square, expected) in golden["p"].as_object().unwrap() {
        let found = share(kappa_square.parse().unwrap());
        assert!((found / expected.as_f64().unwrap() - 1.0).abs() < 1e-6);
    }
    // The published constants have six digits, and those of the golden values have more.
    for (d, expected) in golden["q"].as_object().unwrap() {
        let found = integral(d.parse().unwrap());
        assert!((found / expected[0].as_f64().unwrap() - 1.0).abs() < 1e-5);
    }

    let gradient = [[0.3, 1.0, -0.2], [0.1, -0.5, 0.4], [0.6, -0.3, 0.2]];
    let neighbour = |cells: [isize; 3]| {
        let offset = cells.map(|count| count as f64);
        SpiralNeighbour { offset, velocity_difference: gradient.map(|row| dot(&row, &offset)) }
    };
    for (nu, name) in [(0.0, "nu=0 approx"), (0.01, "nu=0.01 approx")] {
        let expected = |key: &str| -> Vec<f64> { serde_json::from_value(golden["point"][name][key].clone()).unwrap() };
        let tau = stress(&symmetric(&gradient), 1.0, nu, neighbour);
        let upper_triangle = [tau[0][0], tau[0][1], tau[0][2], tau[1][1], tau[1][2], tau[2][2]];
        assert!(mismatch(&upper_triangle, &expected("tau")) < 1e-5, "{name}");
        let flux = vortex_flux(&tau, 1.0, [1.0, -2.0, 0.5]);
        assert!(mismatch(&flux, &expected("q")) < 1e-5, "{name}");
    }
}
