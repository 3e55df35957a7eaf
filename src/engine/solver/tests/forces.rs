use super::small;
use crate::case::Case;
use crate::gpu::{Device, Style};
use crate::studies::simulation::Simulation;
use crate::studies::validate::forces::{energy_loss, ideal, wave_error};
use crate::testing::{device, mismatch, styled};

const BOXES: [&str; 2] = ["spectral", "compact"];
pub const RANDOM: &str = r#"{"kind": "random", "power": 0.1, "k_min": 1.2, "k_max": 2.5, "time_scale": 0.2}"#;

/// Every force at once, and probes.
fn stirred(solver: &str, settings: &[(&str, &str)]) -> Case {
    let own = [
        ("forcing", RANDOM),
        ("rotation", "[0.3, -0.2, 1]"),
        ("scalars.heat", r#"{"prandtl": 1, "gradient": [0, 0, 1], "buoyancy": 2}"#),
        ("output.probes", "[[1, 2, 3]]"),
        ("output.history_steps", "1"),
        ("time.dt", "0.02"),
    ];
    small(solver, &own).with(settings).unwrap()
}

fn history(case: &Case, end: f64) -> crate::engine::results::Table {
    let mut simulation = Simulation::new(case, &device()).unwrap();
    simulation.advance_to(end).unwrap();
    simulation.batch().members.remove(0).history
}

#[test]
fn an_inertia_gravity_wave_returns_after_its_period_and_ideal_flow_keeps_its_energy() {
    let device = device();
    for (solver, grid) in [("spectral", "8"), (r#"{"kind": "compact", "advection": "skew-symmetric"}"#, "16")] {
        let own = [("solver", solver), ("grid", grid)];
        let error = wave_error(&device, &own).unwrap();
        assert!(error < 0.02, "{solver}: {error}");
        let [coarse, fine] =
            ["0.04", "0.02"].map(|dt| energy_loss(&device, &[own[0], own[1], ("time.dt", dt)]).unwrap());
        assert!(((coarse / fine).log2() - 3.0).abs() < 0.2, "{solver}: {coarse:e} {fine:e}");
    }
}

#[test]
fn the_energy_changes_by_the_power_the_buoyancy_flux_and_the_dissipation() {
    let linear = r#"{"kind": "linear", "power": 0.3}"#;
    for (solver, forcing) in BOXES.into_iter().flat_map(|solver| [(solver, RANDOM), (solver, linear)]) {
        let advection =
            if solver == "compact" { ("solver.advection", "skew-symmetric") } else { ("solver.dealias", "padding") };
        let rows = history(&stirred(solver, &[("forcing", forcing), advection]), 2.0);
        let integral = |name: &str| rows.column(name).windows(2).map(|pair| 0.01 * (pair[0] + pair[1])).sum::<f64>();
        let gain =
            integral("power") + integral("buoyancy_flux") - integral("dissipation") - integral("subgrid_dissipation");
        let energy = rows.column("energy");
        assert!(integral("power") > 0.05 && integral("buoyancy_flux") < -0.02, "{solver} {forcing}");
        assert!(
            (energy[100] - energy[0] - gain).abs() < 0.01 * integral("power"),
            "{solver} {forcing}: {gain} {energy:?}"
        );
    }
}

#[test]
fn a_linear_forcing_holds_its_energy_and_a_random_one_puts_in_its_power_from_rest() {
    for solver in BOXES {
        let held = history(&small(solver, &[("forcing", r#"{"kind": "linear", "energy": 0.8}"#)]), 8.0).last("energy");
        assert!((held / 0.8 - 1.0).abs() < 0.01, "{solver}: {held}");
        // Viscosity holds so weak a flow linear, and each mode then takes 1/(1 + νk²T) of its share of the power.
        let random = r#"{"kind": "random", "power": 1e-6, "k_min": 1.9, "k_max": 2.3, "time_scale": 0.25}"#;
        let own =
            [("forcing", random), ("initial", "rest"), ("viscosity", "0.1"), ("model", "none"), ("time.dt", "0.05")];
        let power = history(&small(solver, &own), 100.0).column("power");
        let expected = (6.0 / (1.0 + 0.025 * 4.0) + 24.0 / (1.0 + 0.025 * 5.0)) / 30.0;
        let ratio = power.iter().sum::<f64>() / power.len() as f64 / (1e-6 * expected);
        assert!((ratio - 1.0).abs() < 0.08, "{solver}: {ratio}");
    }
}

#[test]
fn a_linear_forcing_does_not_feed_the_wave_that_the_compact_closure_cannot_see() {
    let case = small("compact", &[("forcing", r#"{"kind": "linear", "energy": 0.8}"#)]);
    let value = |component, [_, y, _]: [usize; 3]| {
        f64::from(component == 0) * ((y as f64 * std::f64::consts::FRAC_PI_4).sin() + 0.1 * [1.0, -1.0][y % 2])
    };
    let mut simulation = Simulation::from_field(&case, &device(), &crate::Field::from_fn([8; 3], value)).unwrap();
    assert!(simulation.advance_to(5.0).unwrap().energy > 0.7);
    let (_, shortest) = simulation.spectrum().unwrap().into_iter().find(|(k, _)| k.round() == 4.0).unwrap();
    assert!(shortest < 0.005, "{shortest}");
}

#[test]
fn forces_and_probes_agree_in_the_plans_for_a_gpu_and_in_f64() {
    for (solver, own) in
        [("spectral", ("solver.dealias", "phase-shift")), ("compact", ("solver.advection", "skew-symmetric"))]
    {
        let run = |device: &Device, precision: &str| {
            let mut simulation = Simulation::new(&stirred(solver, &[own, ("precision", precision)]), device).unwrap();
            simulation.advance_to(0.1).unwrap();
            (simulation.velocity().unwrap(), ["u", "v", "w", "heat"].map(|name| simulation.member().probes.last(name)))
        };
        let card = super::in_slabs(device(), &stirred(solver, &[own]));
        let (velocity, probe) = run(&styled(Style::Cpu), "f32");
        for other in [Some(run(&card, "f32")), card.supports_f64().then(|| run(&device(), "f64"))].into_iter().flatten()
        {
            assert!(velocity.relative_difference(&other.0) < 1e-5 && mismatch(&other.1, &probe) < 1e-4, "{solver}");
        }
    }
}

#[test]
fn convection_grows_from_a_small_disturbance_at_the_buoyancy_frequency() {
    let case = ideal(&[("grid", "8"), ("rotation", "[0, 0, 0]"), ("scalars.heat.gradient", "[0, 0, -0.5]")]).unwrap();
    let rising = |component, [x, ..]: [usize; 3]| {
        f64::from(component == 2) * 1e-4 * (x as f64 * std::f64::consts::FRAC_PI_4).sin()
    };
    let mut simulation = Simulation::from_field(&case, &device(), &crate::Field::from_fn([8; 3], rising)).unwrap();
    let ratio = simulation.advance_to(4.0).unwrap().energy / (0.25e-8 * 8f64.cosh().powi(2));
    assert!((ratio - 1.0).abs() < 5e-3, "{ratio}");
}

#[test]
fn a_uniform_stream_turns_at_twice_the_rotation() {
    for solver in BOXES {
        let case = small(solver, &[("rotation", "[0, 0, 1]"), ("model", "none")]);
        let stream = |along: [f64; 3]| crate::Field::from_fn([8; 3], |component, _| along[component]);
        let mut simulation = Simulation::from_field(&case, &device(), &stream([1.0, 0.0, 0.5])).unwrap();
        simulation.advance_to(std::f64::consts::FRAC_PI_4).unwrap();
        assert!(stream([0.0, -1.0, 0.5]).relative_difference(&simulation.velocity().unwrap()) < 1e-3, "{solver}");
    }
}
