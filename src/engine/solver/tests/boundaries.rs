//! The channels that are not plain. `studies/validate/boundaries.rs` has their exact solutions.

use super::{KeyValue, assert_resumes, run_to, small, velocity_at};
use crate::case::Case;
use crate::engine::batch::Batch;
use crate::engine::field::Field;
use crate::engine::measurement::{ColumnName, budget, figures, history, means, profiles, scalars, viewed};
use crate::engine::results::convergence::largest;
use crate::engine::spec::variables::Viewed;
use crate::gpu::Style;
use crate::studies::ensemble::Ensemble;
use crate::studies::simulation::Simulation;
use crate::testing::{device, mismatch, styled};

const HEATED: KeyValue =
    ("scalars.heat", r#"{"prandtl": 0.7, "walls": [0, 1], "buoyancy": 30, "initial": "turbulent-channel"}"#);
/// Walls at rest that are named, which takes the open-ended basis.
const STILL_WALLS: KeyValue = ("solver.wall_velocity", "[[0, 0], [0, 0]]");

/// All that a channel with one wall can have at once.
const EVERYTHING: &[KeyValue] = &[
    ("solver.top", "free-slip"),
    ("solver.geostrophic_wind", "[8, 3]"),
    ("solver.wall_velocity", "[[0.5, -1], [0, 0]]"),
    ("solver.sponge", r#"{"from": 1.2, "rate": 5}"#),
    ("rotation", "[0.3, 0.5, 1]"),
    ("forcing", r#"{"kind": "formula", "y": "sin(pi*x)*cos(9*t)", "z": "z*cos(2*pi*y)"}"#),
    (
        "scalars.heat",
        r#"{"prandtl": 0.7, "walls": ["1 + sin(7*t)", {"flux": "t"}], "buoyancy": 20, "source": "z*cos(pi*x)"}"#,
    ),
    ("output.means", "true"),
];

fn latest(simulation: &Simulation, column: impl Into<ColumnName>) -> f64 {
    simulation.member().latest.last_value(column).unwrap()
}

fn pressure(batch: &mut Batch) -> Vec<f64> {
    batch.form_views().unwrap();
    let parts = pollster::block_on(batch.view(0, Viewed::Flow(&viewed::PRESSURE))).unwrap();
    parts[0].values(&parts[0].slab(2, 0..parts[0].size[2]))
}

#[test]
fn the_open_ended_basis_gives_what_the_clamped_one_does_between_still_walls() {
    let device = device();
    let settings = [
        HEATED,
        // A line between unlike wall values is aliased along z in one basis, and is a mean gradient in the other.
        ("scalars.heat.walls", "[0, 0]"),
        ("scalars.heat.initial", r#"{"kind": "formula", "value": "z*(2 - z)*cos(pi*x)"}"#),
        ("model", "smagorinsky"),
        ("solver.bulk_velocity", "12"),
        ("time.dt", "2e-3"),
        ("output.fields", "true"),
        ("precision", "f64"),
    ];
    let [mut clamped, mut open] = [&[][..], &[STILL_WALLS]]
        .map(|walls| run_to(&device, &small("channel", &[&settings[..], walls].concat()), 0.04));
    assert_ne!(clamped.member().spec.solver.basis(), open.member().spec.solver.basis());
    assert!(clamped.velocity().unwrap().relative_difference(&open.velocity().unwrap()) < 1e-6);
    for column in [history::PRESSURE_GRADIENT.into(), history::BUOYANCY_FLUX.into(), scalars::DISSIPATION.of("heat")] {
        assert!(mismatch(&[latest(&open, &column)], &[latest(&clamped, &column)]) < 1e-3, "{column}");
    }
    assert!(latest(&open, history::DIVERGENCE) < 1e-4);
    let error = mismatch(&pressure(open.batch()), &pressure(clamped.batch()));
    assert!(error < 1e-6, "{error:e}");
}

#[test]
fn a_layer_with_a_free_slip_end_is_half_of_a_symmetric_channel() {
    // The vortices are solenoidal, at rest on both walls, and mirrored in the middle plane. s is the distance from it.
    let start = |s: &str| {
        format!(
            r#"{{"kind": "formula", "u": "3*(1 - {s}^2) - sin(pi*x)*(1 - {s}^2)*(1 - 5*{s}^2)/pi",
                "v": "(1 - {s}^2)*cos(pi*x)", "w": "cos(pi*x)*{s}*(1 - {s}^2)^2"}}"#
        )
    };
    let device = device();
    let run = |settings: &[KeyValue]| {
        let shared = [("model", "none"), ("time.dt", "0.01"), ("output.fields", "true"), ("precision", "f64")];
        run_to(&device, &small("channel", &[&shared[..], settings].concat()), 0.3)
    };
    let mut whole = run(&[("initial", &start("(z - 1)")), ("grid", "[8, 8, 49]")]);
    let whole_pressure = pressure(whole.batch());
    for (end, distance, plane) in [("solver.top", "(z - 1)", 24), ("solver.bottom", "z", 0)] {
        let mut half =
            run(&[("initial", &start(distance)), ("grid", "[8, 8, 25]"), ("domain", "[2, 1, 1]"), (end, "free-slip")]);
        for column in [history::ENERGY, history::DISSIPATION, history::WALL_STRESS] {
            assert!(mismatch(&[latest(&half, column)], &[latest(&whole, column)]) < 1e-4, "{end}: {}", column.name);
        }
        let in_plane = |values: &[f64], plane: usize, planes: usize| -> Vec<f64> {
            values.iter().skip(plane).step_by(planes).copied().collect()
        };
        let at_end = in_plane(&pressure(half.batch()), plane, 25);
        let error = mismatch(&at_end, &in_plane(&whole_pressure, 24, 49));
        assert!(error < 2e-4, "{end}: {error:e}");
    }
}

/// ∫ φ(z/L) dz/z from z0 to h, by the midpoint rule in ln z.
fn profile_integral(phi: impl Fn(f64) -> f64, roughness: f64, height: f64, length: f64) -> f64 {
    const SLICES: u32 = 4000;
    let step = (height / roughness).ln() / f64::from(SLICES);
    (0..SLICES).map(|slice| phi(roughness * ((f64::from(slice) + 0.5) * step).exp() / length) * step).sum()
}

#[test]
fn the_wall_model_follows_monin_and_obukhov_in_stable_and_unstable_air_at_either_end() {
    const KAPPA: f64 = 0.384;
    const FRICTION: f64 = 0.5;
    const BUOYANCY: f64 = 2.0;
    let phi_m = |x: f64| if x > 0.0 { 1.0 + 5.0 * x } else { (1.0 - 16.0 * x).powf(-0.25) };
    let phi_h = |x: f64| if x > 0.0 { 1.0 + 7.0 * x } else { (1.0 - 16.0 * x).powf(-0.5) };
    let device = device();
    for (length, is_flux, is_upper) in
        [(0.4, false, false), (-0.1, false, false), (2.0, true, false), (-0.3, true, true)]
    {
        // The state that has this Obukhov length and friction velocity.
        let upward = -FRICTION.powi(3) / (KAPPA * BUOYANCY * length);
        let speed = FRICTION / KAPPA * profile_integral(phi_m, 1e-3, 0.25, length);
        let rise = -upward / FRICTION / KAPPA * profile_integral(phi_h, 1e-4, 0.25, length);
        let air = if is_upper { 3.0 - rise } else { 3.0 + rise };
        let wall = if is_flux { format!(r#"{{"flux": {upward}}}"#) } else { "3".to_owned() };
        let walls = if is_upper { format!(r#"{{"flux": 0}}, {wall}"#) } else { format!(r#"{wall}, {{"flux": 0}}"#) };
        let case = small(
            "wall",
            &[
                ("viscosity", "1e-12"),
                (if is_upper { "solver.bottom" } else { "solver.top" }, "free-slip"),
                (
                    "solver.wall",
                    r#"{"kind": "log-law", "height": 0.25, "roughness": 1e-3,
                "heat_roughness": 1e-4, "stable": [5, 7]}"#,
                ),
                ("solver.geostrophic_wind", "[1, 0]"),
                ("rotation", "[0, 0, 1]"),
                ("initial", &format!(r#"{{"kind": "formula", "u": {}, "v": {}}}"#, 0.6 * speed, 0.8 * speed)),
                (
                    "scalars.heat",
                    &format!(r#"{{"prandtl": 1, "buoyancy": {BUOYANCY}, "walls": [{walls}], "initial": {air}}}"#),
                ),
            ],
        );
        let results = Simulation::new(&case, &device).unwrap().results().unwrap();
        let names = [figures::FRICTION_VELOCITY, figures::OBUKHOV_LENGTH, figures::SURFACE_ANGLE].map(ColumnName::from);
        let expected = [FRICTION, length, 0.8f64.atan2(0.6).to_degrees(), upward];
        for (name, expected) in names.into_iter().chain([scalars::WALL_FLUX.of("heat")]).zip(expected) {
            let found = results.estimate(&name).value;
            assert!(mismatch(&[found], &[expected]) < 2e-4, "L = {length}: {name} is {found}, not {expected}");
        }
        // Under a flux, θ⁺ is measured from the wall's value that the law gives.
        let theta_plus = results.profiles.first_value(scalars::PLUS.of("heat")).unwrap();
        assert!(mismatch(&[theta_plus], &[rise * FRICTION / -upward]) < 2e-4, "L = {length}: θ⁺ is {theta_plus}");
    }
}

#[test]
fn a_flux_through_modelled_ends_adds_just_its_own_heat_to_air_at_rest() {
    let heat = r#"{"prandtl": 1, "buoyancy": 1, "walls": [{"flux": "6*t"}, {"flux": -0.5}], "initial": 300}"#;
    let settings =
        [("solver.top", "free-slip"), ("solver.pressure_gradient", "0"), ("initial", "rest"), ("scalars.heat", heat)];
    let simulation = run_to(&device(), &small("wall", &settings), 0.5);
    let gain = latest(&simulation, scalars::MEAN.of("heat")) - 300.0;
    assert!(mismatch(&[gain], &[(3.0 * 0.25 + 0.25) / 2.0]) < 1e-5, "{gain}");
}

#[test]
fn a_sponge_damps_a_wave_at_its_own_rate_and_leaves_the_means() {
    let start = r#"{"kind": "formula", "u": "2", "v": "1e-3*cos(pi*x)"}"#;
    let dye = r#"{"diffusivity": 0, "initial": {"kind": "formula", "value": "z + 1e-1*sin(pi*x)"}}"#;
    let case = small(
        "channel",
        &[
            ("solver", r#"{"kind": "channel", "pressure_gradient": 0, "top": "free-slip", "bottom": "free-slip"}"#),
            ("solver.sponge", r#"{"from": 0.5, "rate": 3}"#),
            ("viscosity", "0"),
            ("model", "none"),
            ("initial", start),
            ("scalars.dye", dye),
            ("output.means", "true"),
            ("time.dt", "0.02"),
        ],
    );
    let table = run_to(&device(), &case, 0.4).results().unwrap().means.rows_where(means::TIME, 0.4);
    let heights = table.values(means::Z).unwrap();
    let share = |z: &f64| (-0.8 * 3.0 * ((z - 0.5).max(0.0) / 1.5 * std::f64::consts::FRAC_PI_2).sin().powi(2)).exp();
    let left = |variance: f64| heights.iter().map(|z| variance * share(z)).collect::<Vec<f64>>();
    assert!(mismatch(&table.values(means::VV).unwrap(), &left(0.5e-6)) < 1e-3);
    assert!(mismatch(&table.values(scalars::PLANE_VARIANCE.of("dye")).unwrap(), &left(0.5e-2)) < 5e-3);
    assert!(mismatch(&table.values(means::U).unwrap(), &vec![2.0; heights.len()]) < 1e-6);
    assert!(mismatch(&table.values(scalars::PLANE_MEAN.of("dye")).unwrap(), &heights) < 1e-3);
}

#[test]
fn the_budget_with_the_forces_is_the_rate_at_which_the_eddies_gain_energy() {
    const STEP: f64 = 5e-4;
    let forces = [
        ("scalars.heat", r#"{"prandtl": 1, "walls": [1, 0], "buoyancy": 400, "initial": "turbulent-channel"}"#),
        ("rotation", "[1, 2, 3]"),
        ("solver.sponge", r#"{"from": 0.5, "rate": 3}"#),
        ("forcing", r#"{"kind": "formula", "y": "20*sin(pi*x)*z"}"#),
        ("solver.dealias", "true"),
        ("model", "none"),
        ("viscosity", "0.05"),
        ("statistics.start", "60"),
        ("output.means", "true"),
    ];
    let mut simulation = run_to(&device(), &small("channel", &forces), 0.1);
    simulation.advance_to(0.1 + STEP).unwrap();
    // Before the averages start, the present stands in for them.
    let results = simulation.results().unwrap();
    simulation.advance_to(0.1 + 2.0 * STEP).unwrap();
    let table = simulation.results().unwrap().means;
    let grid = results.spec.solver.column(results.budget.rows().len());
    let energy = |time: f64| {
        let rows = table.rows_where(means::TIME, time);
        0.5 * [means::UU, means::VV, means::WW]
            .map(|column| grid.mean(&rows.values(column).unwrap()))
            .iter()
            .sum::<f64>()
    };
    let unit = results.estimate(figures::FRICTION_VELOCITY).value.powi(4) / 0.05;
    let term = |column| grid.mean(&results.budget.values(column).unwrap()) * unit;
    let gain = (energy(0.1 + 2.0 * STEP) - energy(0.1)) / (2.0 * STEP);
    let least = term(budget::BUOYANCY_WORK).abs().min(term(budget::FORCE_WORK).abs());
    assert!((term(budget::SUM) - gain).abs() < 0.02 * least, "{} {gain} {least}", term(budget::SUM));
}

#[test]
fn a_steady_ekman_layer_passes_the_test_of_convergence_and_an_early_one_does_not() {
    let settings = [
        ("solver.top", "free-slip"),
        ("solver.geostrophic_wind", "[3, -4]"),
        ("rotation", "[0, 0, 20]"),
        ("grid", "[8, 8, 33]"),
        ("viscosity", "2"),
        ("model", "none"),
        ("initial", "rest"),
        ("statistics.start", "60"),
    ];
    let mut simulation = run_to(&device(), &small("channel", &settings), 0.05);
    assert!(simulation.results().unwrap().estimate(figures::SHEAR_STRESS_DEPARTURE).value > 0.2);
    simulation.advance_to(7.0).unwrap();
    let results = simulation.results().unwrap();
    assert!(results.estimate(figures::SHEAR_STRESS_DEPARTURE).value < 0.01);
    // The stress is ν |U_g| √(2Ω/ν), at 45° to the wind. It falls as exp(−z/d) with d = √(ν/Ω).
    let found = [figures::FRICTION_VELOCITY, figures::SURFACE_ANGLE].map(|figure| results.estimate(figure).value);
    assert!(mismatch(&found, &[(10.0 * 20f64.sqrt()).sqrt(), 45.0]) < 1e-3, "{found:?}");
    let depth = 0.1f64.sqrt() * 20f64.ln() / 0.95;
    assert!(mismatch(&[results.estimate(figures::LAYER_DEPTH).value], &[depth]) < 0.01);
}

#[test]
fn halves_are_folded_only_where_they_are_alike_and_convection_has_no_wall_units() {
    let scalar = |keys: &str| format!(r#"{{"prandtl": 1, {keys}}}"#);
    let folds = |settings: &[KeyValue]| small("channel", settings).spec.folds_halves();
    assert!(folds(&[HEATED]) && folds(&[("rotation", "[0, 0, 1]")]));
    assert!(folds(&[("scalars.heat", &scalar(r#""walls": [{"flux": 1}, {"flux": -1}]"#))]));
    assert!(!folds(&[("rotation", "[0, 1, 0]")]) && !folds(&[("solver.wall_velocity", "[[0, 0], [1, 0]]")]));
    assert!(!folds(&[("scalars.heat", &scalar(r#""source": 1, "buoyancy": 1"#))]));
    assert!(!folds(&[("scalars.heat", &scalar(r#""walls": [0, {"flux": 1}]"#))]));

    let conducting =
        scalar(r#""walls": [5, 2], "buoyancy": 1e-3, "initial": {"kind": "formula", "value": "5 - 1.5*z"}"#);
    let settings = [("solver.pressure_gradient", "0"), ("initial", "rest"), ("scalars.heat", &conducting)];
    let results = run_to(&device(), &small("channel", &settings), 0.1).results().unwrap();
    assert!(
        results.figures().get(figures::RE_TAU).is_none() && results.profiles.last_value(profiles::Z_PLUS).is_none()
    );
    let line = results.profiles.points(profiles::Z_ABSOLUTE, scalars::MEAN_PROFILE.of("heat"));
    assert_eq!(line.len(), 17);
    assert!(largest(line.iter().map(|[z, mean]| mean - (5.0 - 1.5 * z))) < 1e-5);
    for (figure, exact) in [(scalars::WALL_FLUX, 0.03), (scalars::NUSSELT_WALLS, 1.0), (scalars::RAYLEIGH, 60.0)] {
        assert!(mismatch(&[results.estimate(figure.of("heat")).value], &[exact]) < 1e-4, "{}", figure.name);
    }
}

#[test]
fn all_of_it_resumes_and_is_the_same_in_a_batch_in_f64_and_with_the_plans_for_a_gpu() {
    const END: f64 = 0.03;
    let device = device();
    for solver in ["channel", "wall"] {
        let case = small(solver, &[EVERYTHING, &[("model", "deardorff")]].concat());
        let mut alone = run_to(&device, &case, 0.5 * END);
        assert_resumes(&mut alone, END, solver);
        let velocity: Field = alone.velocity().unwrap();

        let other_constants = [
            ("rotation", "[0, 1, 2]"),
            ("solver.geostrophic_wind", "[5, 0]"),
            ("solver.wall_velocity", "[[1, 0], [0, 0]]"),
            ("solver.sponge.rate", "1"),
            ("scalars.heat.buoyancy", "-3"),
            ("scalars.heat.walls", r#"["2 + sin(3*t)", {"flux": "t"}]"#),
        ];
        let cases: [Case; 2] = [case.with(&other_constants).unwrap(), case.clone()];
        assert_eq!(cases[0].spec.structure(), cases[1].spec.structure());
        let mut ensemble = Ensemble::new(&cases, &device).unwrap();
        ensemble.advance_to(0.5 * END).unwrap();
        ensemble.advance_to(END).unwrap();
        assert_eq!(ensemble.velocity(1).unwrap(), velocity, "{solver}");

        let fixed = case.with(&[("time.dt", "3e-3")]).unwrap();
        let precise = velocity_at(&styled(Style::Gpu), &fixed.with(&[("precision", "f64")]).unwrap(), END);
        assert!(precise.relative_difference(&velocity_at(&device, &fixed, END)) < 2e-5, "{solver}");
    }
}

#[test]
fn an_idle_sponge_changes_nothing_under_a_closure_that_must_then_be_stored() {
    let device = device();
    let dynamic = [HEATED, ("model", "dynamic-smagorinsky"), ("scalars.heat.flux", "dynamic")];
    let [mut fused, mut stored] = [&[][..], &[("solver.sponge", r#"{"from": 1, "rate": 1e-9}"#)]]
        .map(|sponge| run_to(&device, &small("wall", &[&dynamic[..], sponge].concat()), 0.05));
    assert_eq!(fused.statistics().step, stored.statistics().step);
    assert!(fused.velocity().unwrap().relative_difference(&stored.velocity().unwrap()) < 1e-5);
    assert!(stored.batch().dispatches_a_step() > fused.batch().dispatches_a_step() + 3);
}
