//! The spiral vortex in f64, which the golden values check and which then checks the device.

use std::f64::consts::PI;

use serde_json::Value;

use super::algebra::*;
use crate::testing::mismatch;

/// ½ κ^(2/3) Γ(−1/3, κ²), which is 3/2 ∫₀¹ exp(−κ²/s³) ds.
fn share(kappa_square: f64) -> f64 {
    const STEPS: u32 = 4000;
    let middles = (0..STEPS).map(|step| (f64::from(step) + 0.5) / f64::from(STEPS));
    1.5 * middles.map(|s| (-kappa_square / s.powi(3)).exp()).sum::<f64>() / f64::from(STEPS)
}

fn integral(d: f64) -> f64 {
    match d < 0.873469 {
        true => 7.4022 * d * d - 1.82642 * d.powi(4),
        false => 12.2946 * d.powf(2.0 / 3.0) - 6.0 - 0.573159 * d.powf(-1.5) * (PI * d - PI / 4.0).sin(),
    }
}

/// `neighbour` gives the offset of the neighbour so many cells away, and the difference of its velocity.
pub fn stress(strain: &Tensor, width: f64, nu: f64, neighbour: impl Fn([isize; 3]) -> [[f64; 3]; 2]) -> Tensor {
    let (dyad, stretching) = (projector(strain, 2), eigenvalues(strain)[2]);
    let (mut structure, mut weights) = (0.0, 0.0);
    for [r, difference] in (0..27).map(|index| neighbour([index % 3 - 1, index / 3 % 3 - 1, index / 9 - 1])) {
        let across = contract(&tensor(|i, j| f64::from(i == j) - dyad[i][j]), &tensor(|i, j| r[i] * r[j]));
        structure += difference.iter().map(|part| part * part).sum::<f64>();
        weights += integral(across.max(0.0).sqrt() / width);
    }
    let energy = share(2.0 * nu / (3.0 * stretching) * (PI / width).powi(2)) * structure / weights;
    tensor(|i, j| energy * (f64::from(i == j) - dyad[i][j]))
}

#[test]
fn the_formula_gives_the_golden_values() {
    let golden: Value = serde_json::from_str(include_str!("../../../../tests/data/spiral.json")).unwrap();
    for (kappa_square, expected) in golden["p"].as_object().unwrap() {
        assert!((share(kappa_square.parse().unwrap()) / expected.as_f64().unwrap() - 1.0).abs() < 1e-6);
    }
    // The published constants have six digits, and those of the golden values have more.
    for (d, expected) in golden["q"].as_object().unwrap() {
        assert!((integral(d.parse().unwrap()) / expected[0].as_f64().unwrap() - 1.0).abs() < 1e-5);
    }
    let gradient = [[0.3, 1.0, -0.2], [0.1, -0.5, 0.4], [0.6, -0.3, 0.2]];
    for (nu, name) in [(0.0, "nu=0 approx"), (0.01, "nu=0.01 approx")] {
        let neighbour = |cells: [isize; 3]| {
            let r = cells.map(|cells| cells as f64);
            [r, gradient.map(|row| crate::engine::numerics::legendre::dot(&row, &r))]
        };
        let tau = stress(&symmetric(&gradient), 1.0, nu, neighbour);
        let [[a, b, c], [_, d, e], [_, _, f]] = tau;
        let flux: Vec<f64> = serde_json::from_value(golden["point"][name]["q"].clone()).unwrap();
        assert!(mismatch(&super::fluxes::vortex(&tau, 1.0, [1.0, -2.0, 0.5]), &flux) < 1e-5, "{name}");
        let expected: Vec<f64> = serde_json::from_value(golden["point"][name]["tau"].clone()).unwrap();
        assert!(mismatch(&[a, b, c, d, e, f], &expected) < 1e-5, "{name}");
    }
}
