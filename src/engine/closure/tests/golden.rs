//! The shaders against values computed independently in f64.

use std::f64::consts::PI;

use serde_json::Value;

use crate::case::Case;
use crate::engine::closure::structure_integral;
use crate::gpu::precision::Precision;
use crate::studies::validate::vortex::{Point, evaluate};
use crate::testing::device;

fn golden(part: &str) -> Value {
    serde_json::from_str::<Value>(include_str!("../../../../tests/data/pointwise.json")).unwrap()[part].take()
}

fn real(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn check_vortex(
    case: &Value,
    [normal, shear, [inertial, energy, resolution, _]]: [[f64; 4]; 3],
    strain: [[f64; 4]; 3],
) {
    let (name, input, output) = (&case["name"], &case["input"], &case["output"]);
    let tau = [[normal[0], shear[0], shear[1]], [shear[0], normal[1], shear[2]], [shear[1], shear[2], normal[2]]];
    let near = |found: f64, expected: &Value, scale: f64| {
        assert!((found - real(expected)).abs() <= 1e-4 * scale, "{name}: {found} is not {expected}")
    };
    let tensor = |expected: &Value, divisor: f64, scale: f64| {
        (0..9).for_each(|at| near(tau[at / 3][at % 3] / divisor, &expected[at / 3][at % 3], scale))
    };
    let transfer =
        -(0..3).map(|lane| normal[lane] * strain[0][lane] + 2.0 * shear[lane] * strain[1][lane]).sum::<f64>();
    let rate = output["eigenvalues"].as_array().unwrap().iter().map(|value| real(value).abs()).fold(0.0, f64::max);
    if output["unique"] == false {
        let [low, high] = [0, 1].map(|end| real(&output["K_range"][end]));
        assert!(energy >= low - 1e-4 * inertial && energy <= high + 1e-4 * inertial, "{name}: K = {energy}");
        near(transfer / energy, &output["eps_sgs_over_K"], rate);
        if !output["tau_over_K"].is_null() {
            tensor(&output["tau_over_K"], energy, 1.0);
        }
        return;
    }
    near(inertial / 1.5 * (PI / real(&input["Delta"])).powf(2.0 / 3.0), &output["K0eps23"], real(&output["K0eps23"]));
    near(energy, &output["K"], if real(&output["K"]) == 0.0 { 0.0 } else { inertial });
    near(transfer, &output["eps_sgs"], inertial * rate);
    tensor(&output["tau"], 1.0, inertial);
    if let Some(root) = output["X"].as_f64() {
        near(resolution.powf(1.5), &output["X"], root);
    }
}

#[test]
fn the_stretched_vortex_meets_every_golden_case() {
    let (device, cases) = (device(), golden("stretched_vortex"));
    assert_eq!(cases.as_array().unwrap().len(), 43);
    for case in cases.as_array().unwrap() {
        let input = &case["input"];
        let [alignment, j, q] = ["alignment", "J", "Q_model"].map(|key| input[key].to_string());
        let settings = [("model.alignment", alignment.as_str()), ("model.j", &j), ("model.q", &q)];
        let spec = Case::built_in("cbc").unwrap().with(&settings).unwrap().spec;
        let constants = (spec.model.closure.constants)(&spec.constants);
        let model = spec.model;
        let slope = |i: usize, j: usize| 0.5 * (real(&input["grad_u"][i][j]) + real(&input["grad_u"][j][i]));
        let third = (slope(0, 0) + slope(1, 1) + slope(2, 2)) / 3.0;
        let quads = [
            [slope(0, 0) - third, slope(1, 1) - third, slope(2, 2) - third, 0.0],
            [slope(0, 1), slope(0, 2), slope(1, 2), 0.0],
            [real(&input["F2"]), real(&input["nu"]), constants[0], 0.0],
        ];
        // The table of two points stays out of the kernel's text, so that one kernel serves many cases.
        let point: Point = (real(&input["Delta"]), real(&input["r"]), quads);
        check_vortex(case, evaluate(&device, Precision::F32, &model, &[point; 2]).unwrap()[0], quads);
    }
}

#[test]
fn both_forms_of_q_meet_the_golden_rows() {
    let (device, rows) = (device(), golden("Q"));
    let rows = rows.as_array().unwrap();
    let points: Vec<Point> = rows
        .iter()
        .map(|row| (1.0, real(&row["d"]), [[0.0; 4], [0.0; 4], [0.0, 0.0, 0.0, real(&row["sigma"])]]))
        .collect();
    for form in ["exact", "approx"] {
        let model = Case::built_in("cbc").unwrap().with(&[("model.q", form)]).unwrap().spec.model;
        for (found, row) in evaluate(&device, Precision::F32, &model, &points).unwrap().iter().zip(rows) {
            assert!((found[2][3] / real(&row[form]) - 1.0).abs() < 1e-4, "{form} {row}: {}", found[2][3]);
        }
    }
    // Eq A2 at d = 1.
    assert!((structure_integral::spherical(1.0) * 2.0 / PI - 1.906952).abs() < 1e-5);
}

#[test]
fn vokes_curves_meet_the_golden_values() {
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
    let (device, values) = (device(), golden("voke"));
    let rows = values["values"].as_array().unwrap();
    let spec = Case::built_in("cbc").unwrap().with(&[("model", "voke")]).unwrap().spec;
    let default = (spec.model.closure.constants)(&spec.constants)[0];
    assert!((default * default - real(&values["C_s"])).abs() < 1e-12);
    let ratios: Vec<f64> = rows.iter().map(|row| real(&row["x"])).collect();
    for (column, spectrum, beta) in curves {
        for (found, row) in
            crate::studies::validate::voke::evaluate(&device, spectrum, beta, &ratios).unwrap().iter().zip(rows)
        {
            assert!(
                (found - real(&row[column])).abs() <= 1e-5 * real(&row["x"]).max(1.0),
                "{column} at {}: {found}",
                row["x"]
            );
        }
    }
}
