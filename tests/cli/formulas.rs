//! Starts from formulas.

use std::f64::consts::{PI, TAU};

use serde_json::{Value, json};

use super::{BOX, CHANNEL, Desk, assert_close};

/// A desk whose `flow.json` is a box of 8³ with this start.
fn desk_with(initial: Value, scalars: Value) -> Desk {
    let desk = Desk::new();
    let time = json!({ "end": 0 });
    let case =
        json!({ "grid": 8, "domain": "2pi", "viscosity": 0.005, "initial": initial, "scalars": scalars, "time": time });
    desk.write("flow.json", format!("{case:#}"));
    desk
}

/// The values at the points of 8³, in the order of a field's file.
fn at_points(value: impl Fn([f64; 3]) -> f64) -> Vec<f64> {
    (0..512).map(|index| value([index / 64, index / 8 % 8, index % 8].map(|at| TAU * f64::from(at) / 8.0))).collect()
}

#[test]
fn the_formulas_of_the_taylor_green_vortex_give_that_start_on_both_boxes() {
    let start = json!({ "kind": "formula", "u": "sin(x)*cos(y)*cos(z)", "v": "-cos(x)*sin(y)*cos(z)" });
    let desk = desk_with(start, json!({}));
    for solver in ["spectral", "compact"] {
        desk.ok(&format!("run flow.json --set solver={solver} -o formula --force"));
        desk.ok(&format!("run flow.json --set solver={solver} --set initial=taylor-green -o known --force"));
        desk.assert_fields_agree(["formula", "known"], 1e-6);
        assert!(!desk.warnings("formula").contains("`initial`"), "{}", desk.warnings("formula"));
    }
}

#[test]
fn a_channel_starts_from_a_parabola_whose_z_begins_at_the_lower_wall() {
    let desk = Desk::new();
    let laminar = "--set initial=formula --set initial.u=25*z*(2-z) --set model=none";
    desk.ok(&format!("run {CHANNEL} {laminar} -o run"));
    // This is Poiseuille's flow for a pressure gradient of 1 and a viscosity of 0.02, so it stays.
    let bulk = desk.column("run/history.csv", "bulk_velocity");
    assert_close(&bulk, &vec![50.0 / 3.0; bulk.len()], 1e-5);
    assert!(!desk.warnings("run").contains("projection"), "{}", desk.warnings("run"));

    desk.ok(&format!("run {CHANNEL} {laminar} --set initial.u=10 -o slipping")).says("a velocity in the walls");
}

#[test]
fn a_scalar_has_its_formula_and_noise_is_even_and_of_its_own() {
    let scalar = |value: &str| json!({ "prandtl": 1, "initial": { "kind": "formula", "value": value } });
    let scalars = json!({ "a": scalar("300 + sin(x)*cos(2*z) + t"), "b": scalar("noise"), "c": scalar("noise") });
    let desk = desk_with(json!("rest"), scalars);
    // The compact box keeps the values at its points as they are.
    desk.ok("run flow.json --set solver=compact -o run");
    assert_close(&desk.array("run/final-a.npy"), &at_points(|[x, _, z]| 300.0 + x.sin() * (2.0 * z).cos()), 1e-6);

    let [one, other] = ["run/final-b.npy", "run/final-c.npy"].map(|name| desk.array(name));
    let mean_product = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>() / 512.0;
    // Each bound is four standard errors of 512 numbers that are uniform on (−1, 1).
    assert!(one.iter().all(|value| value.abs() <= 1.0));
    assert!(mean_product(&one, &[1.0; 512]).abs() < 0.103);
    assert!((mean_product(&one, &one) - 1.0 / 3.0).abs() < 0.053);
    assert!(mean_product(&one, &other).abs() < 0.059);
    assert!(mean_product(&one, &one[1..]).abs() < 0.059);

    desk.ok("run flow.json --set solver=compact --set scalars.c.initial.seed=1 -o again");
    assert_eq!(desk.array("again/final-b.npy"), one);
    assert!(mean_product(&desk.array("again/final-c.npy"), &other).abs() < 0.059);
}

#[test]
fn a_sweep_over_parameters_and_seeds_is_one_batch_and_a_run_resumes() {
    let desk = Desk::new();
    let start = r#"--set initial={"kind":"formula","u":"a*sin(z)+0.01*noise","parameters":{"a":1}}"#;
    desk.ok(&format!("sweep {BOX} {start} --vary initial.parameters.a=1,2 --vary initial.seed=0..2 -o sweep"));
    let lone = format!("run {BOX} {start} --set initial.parameters.a=2 --set initial.seed=1");
    desk.ok(&format!("{lone} -o lone"));
    desk.assert_one_batch_of_four("sweep", "lone");
    assert_close(&desk.column("lone/history.csv", "energy")[..1], &[1.0], 2e-3);
    assert_eq!(desk.column("sweep/pooled.csv", "energy").len(), 2);

    desk.ok(&format!("{lone} --set time.end=2 -o lone --resume"));
    desk.ok(&format!("{lone} --set time.end=2 --set output.times=[1] -o whole"));
    desk.assert_fields_agree(["lone", "whole"], 1e-6);
    desk.exits(2, &format!("{lone} --set initial.v=1 -o lone --resume")).says("initial.v");
}

#[test]
fn a_start_that_is_not_periodic_or_not_solenoidal_gets_a_warning() {
    let desk = desk_with(json!("formula"), json!({ "heat": { "prandtl": 1, "initial": 1 } }));
    for (settings, words) in [
        ("initial.u=tanh(z-pi)", "not periodic along z"),
        ("initial.u=sin(x)", "divergence is not 0"),
        (r#"scalars.heat.initial={"kind":"formula","value":"265+x*y/100"}"#, "not periodic along x, y"),
    ] {
        desk.ok(&format!("check flow.json --set {settings}")).says(words);
        desk.ok(&format!("run flow.json --set {settings} -o run --force"));
        assert!(desk.warnings("run").contains(words), "{}", desk.warnings("run"));
    }
}

#[test]
fn a_mistake_and_a_value_that_is_not_finite_are_refused_with_their_places() {
    let desk = desk_with(json!({ "kind": "formula", "w": "2*sinn(x)" }), json!({}));
    let line = desk.text("flow.json").lines().position(|line| line.contains("sinn")).unwrap() + 1;
    desk.exits(2, "check flow.json").says(&format!("line {line}: `initial.w`, at character 3: unknown function"));
    desk.exits(2, "check flow.json --set initial.w=0 --set initial.parameters.z=1").says("Choose another");
    for command in ["check flow.json", "run flow.json -o run"] {
        desk.exits(2, &format!("{command} --set initial.w=log(z)")).says("infinite or beyond 1e30 at x = 0");
        desk.exits(2, &format!("{command} --set initial.w=sqrt(3-y)")).says(&format!("y = {PI:.3}"));
    }
    assert!(!desk.path("run").exists());
}
