//! The shaders against values computed independently in f64.

use std::f64::consts::PI;

use serde_json::Value;

use super::algebra::{Tensor, contract, deviator, symmetric, tensor};
use super::rig::stress_tensor;
use crate::case::Case;
use crate::engine::closure::structure_integral;
use crate::engine::spec::Spec;
use crate::gpu::precision::Precision;
use crate::studies::validate::voke;
use crate::studies::validate::vortex::{Point, evaluate};
use crate::testing::device;

const TOLERANCE: f64 = 1e-4;

fn golden(part: &str) -> Value {
    let mut all: Value = serde_json::from_str(include_str!("../../../../tests/data/pointwise.json")).unwrap();
    all[part].take()
}

fn real(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn spec_with(settings: &[(&str, &str)]) -> Spec {
    Case::built_in("cbc").unwrap().with(settings).unwrap().spec
}

/// Checks the `quads` that the shader gives in this `strain` against a golden case.
fn check_vortex(case: &Value, strain: &Tensor, quads: [[f64; 4]; 3]) {
    let name = &case["name"];
    let expected = &case["output"];
    let assert_near = |found: f64, expected: &Value, scale: f64| {
        assert!((found - real(expected)).abs() <= TOLERANCE * scale, "{name}: {found} is not {expected}");
    };
    let assert_tensor_near = |found: &Tensor, expected: &Value, scale: f64| {
        for (i, row) in found.iter().enumerate() {
            for (j, &component) in row.iter().enumerate() {
                assert_near(component, &expected[i][j], scale);
            }
        }
    };

    // The inertial energy is K for J = ∞, and the resolution is X^(2/3).
    let [normal, shear, [inertial_energy, energy, resolution, _]] = quads;
    let tau = stress_tensor(&normal, &shear);
    let dissipation = -contract(&tau, strain);
    let eigenvalues = expected["eigenvalues"].as_array().unwrap();
    let rate = eigenvalues.iter().map(|value| real(value).abs()).fold(0.0, f64::max);

    // Where the vortices' directions are not unique, only a range of K is known.
    if expected["unique"] == false {
        let lowest = real(&expected["K_range"][0]) - TOLERANCE * inertial_energy;
        let highest = real(&expected["K_range"][1]) + TOLERANCE * inertial_energy;
        assert!((lowest..=highest).contains(&energy), "{name}: K = {energy}");
        assert_near(dissipation / energy, &expected["eps_sgs_over_K"], rate);
        if !expected["tau_over_K"].is_null() {
            assert_tensor_near(&tensor(|i, j| tau[i][j] / energy), &expected["tau_over_K"], 1.0);
        }
        return;
    }

    let cutoff = PI / real(&case["input"]["Delta"]);
    let prefactor = inertial_energy / 1.5 * cutoff.powf(2.0 / 3.0);
    assert_near(prefactor, &expected["K0eps23"], real(&expected["K0eps23"]));
    // A clipped K is exactly 0.
    let energy_scale = if real(&expected["K"]) == 0.0 { 0.0 } else { inertial_energy };
    assert_near(energy, &expected["K"], energy_scale);
    assert_near(dissipation, &expected["eps_sgs"], inertial_energy * rate);
    assert_tensor_near(&tau, &expected["tau"], inertial_energy);
    if let Some(root) = expected["X"].as_f64() {
        assert_near(resolution.powf(1.5), &expected["X"], root);
    }
}

#[test]
fn the_stretched_vortex_meets_every_golden_case() {
    let device = device();
    let cases = golden("stretched_vortex");
    let cases = cases.as_array().unwrap();
    assert_eq!(cases.len(), 43);
    for case in cases {
        let input = &case["input"];
        let spec = spec_with(&[
            ("model.alignment", &input["alignment"].to_string()),
            ("model.j", &input["J"].to_string()),
            ("model.q", &input["Q_model"].to_string()),
        ]);
        let constants = (spec.model.closure.constants)(&spec.constants);
        let strain = deviator(&symmetric(&tensor(|i, j| real(&input["grad_u"][i][j]))));
        let quads = [
            [strain[0][0], strain[1][1], strain[2][2], 0.0],
            [strain[0][1], strain[0][2], strain[1][2], 0.0],
            [real(&input["F2"]), real(&input["nu"]), constants[0], 0.0],
        ];
        let point: Point = (real(&input["Delta"]), real(&input["r"]), quads);
        // The table of two points stays out of the kernel's text, so that one kernel serves many cases.
        let found = evaluate(&device, Precision::F32, &spec.model, &[point; 2]).unwrap();
        check_vortex(case, &strain, found[0]);
    }
}

#[test]
fn both_forms_of_q_meet_the_golden_rows() {
    let device = device();
    let rows = golden("Q");
    let rows = rows.as_array().unwrap();
    // The shader's last lane takes σ, and gives Q.
    let point = |row: &Value| (1.0, real(&row["d"]), [[0.0; 4], [0.0; 4], [0.0, 0.0, 0.0, real(&row["sigma"])]]);
    let points: Vec<Point> = rows.iter().map(point).collect();
    for form in ["exact", "approx"] {
        let model = spec_with(&[("model.q", form)]).model;
        let found = evaluate(&device, Precision::F32, &model, &points).unwrap();
        for (quads, row) in found.iter().zip(rows) {
            let q = quads[2][3];
            assert!((q / real(&row[form]) - 1.0).abs() < TOLERANCE, "{form} {row}: {q}");
        }
    }
    // Eq A2 at d = 1.
    assert!((structure_integral::spherical(1.0) * 2.0 / PI - 1.906952).abs() < 1e-5);
}

#[test]
fn vokes_curves_meet_the_golden_values() {
    // The golden column, the spectrum and β.
    let curves = [
        ("cutoff", "cutoff", 0.0),
        ("heisenberg", "heisenberg", 0.0),
        ("kovasznay", "kovasznay", 0.0),
        ("kovasznay_shifted", "shifted-kovasznay", 0.0),
        ("pao", "pao", 0.0),
        ("fit_2_9", "fit", 2.0 / 9.0),
        ("fit_1_4", "fit", 0.25),
        ("fit_0.3075", "fit", 0.5 - 27f64.powf(-0.5)),
    ];
    let device = device();
    let values = golden("voke");
    let spec = spec_with(&[("model", "voke")]);
    let default_constant = (spec.model.closure.constants)(&spec.constants)[0];
    assert!((default_constant * default_constant - real(&values["C_s"])).abs() < 1e-12);

    let rows = values["values"].as_array().unwrap();
    let ratios: Vec<f64> = rows.iter().map(|row| real(&row["x"])).collect();
    for (column, spectrum, beta) in curves {
        let curve = voke::evaluate(&device, spectrum, beta, &ratios).unwrap();
        for (found, row) in curve.iter().zip(rows) {
            let x = real(&row["x"]);
            assert!((found - real(&row[column])).abs() <= 1e-5 * x.max(1.0), "{column} at {x}: {found}");
        }
    }
}
