//! The budgets of energy and of momentum.

use super::{
    EVERY_STEP, KeyValue, SKEW_SYMMETRIC, assert_resumes, every_model, history_to, run_to, small, time_integral,
};
use crate::case::Case;
use crate::engine::field::Field;
use crate::engine::measurement::history;
use crate::gpu::Device;
use crate::studies::simulation::Simulation;
use crate::testing::{device, mismatch};

/// The energy lost by `end`, over the energy at the start.
fn loss(case: &Case, end: f64) -> f64 {
    let mut simulation = Simulation::new(case, &device()).unwrap();
    let start = simulation.statistics().energy;
    1.0 - simulation.advance_to(end).unwrap().energy / start
}

#[test]
fn without_viscosity_or_closure_energy_is_conserved_up_to_the_time_error() {
    for (solver, form) in [("spectral", ("solver.truncation", "spherical")), ("compact", SKEW_SYMMETRIC)] {
        let inviscid = |dt| loss(&small(solver, &[form, ("model", "none"), ("viscosity", "0"), ("time.dt", dt)]), 2.0);
        let coarse = inviscid("0.1");
        let fine = inviscid("0.05");
        let finest = inviscid("0.0125");
        assert!((6.5..9.5).contains(&(coarse / fine)), "{solver}: {coarse:e}, {fine:e}");
        assert!(finest.abs() < 2e-6, "{solver}: {finest:e}");
    }
}

/// `power` is that of a box's forcing. A channel's follows from its history.
fn assert_energy_balances(device: &Device, solver: &str, settings: &[KeyValue], power: f64) {
    // The first steps of a channel build its viscous layers faster than the trapezoidal rule can follow.
    const FIRST_ROW: usize = 20;
    let is_channel = solver == "channel";
    let dt = if is_channel { "1e-3" } else { "0.01" };
    let end = if is_channel { 0.08 } else { 0.6 };
    let rows = history_to(device, &small(solver, &[settings, &[("time.dt", dt), EVERY_STEP]].concat()), end);

    let time = rows.values(history::TIME).unwrap();
    let last_row = time.len() - 1;
    let over_steps = |rate: &dyn Fn(usize) -> f64| -> f64 {
        (FIRST_ROW..last_row).map(|row| rate(row) * (time[row + 1] - time[row])).sum()
    };
    let trapezoidal = |rates: Vec<f64>| over_steps(&|row| 0.5 * (rates[row] + rates[row + 1]));
    let subgrid = trapezoidal(rows.values(history::SUBGRID_DISSIPATION).unwrap());
    let lost = subgrid + trapezoidal(rows.values(history::DISSIPATION).unwrap());
    let supplied = if is_channel {
        let gradient = rows.values(history::PRESSURE_GRADIENT).unwrap();
        let bulk = rows.values(history::BULK_VELOCITY).unwrap();
        over_steps(&|row| gradient[row + 1] * bulk[row + 1])
    } else {
        over_steps(&|_| power)
    };
    let energy = rows.values(history::ENERGY).unwrap();
    let imbalance = (energy[FIRST_ROW] + supplied - lost - energy[last_row]) / lost;
    assert!(imbalance.abs() < 1e-3, "{solver} {settings:?}: {imbalance:e}");
    assert!(subgrid > 0.02 * lost, "{solver} {settings:?}: {subgrid} of {lost}");

    let limit = if solver == "compact" { 1e-5 } else { 1e-6 };
    assert!(rows.values(history::DIVERGENCE).unwrap().iter().all(|&divergence| divergence < limit), "{solver}");
}

#[test]
fn the_energy_lost_is_what_is_dissipated_and_the_divergence_is_round_off() {
    let device = device();
    let forcing = ("forcing", r#"{"power": 0.3, "k_max": 2}"#);
    assert_energy_balances(&device, "spectral", &[], 0.0);
    assert_energy_balances(&device, "spectral", &[forcing], 0.3);
    assert_energy_balances(&device, "compact", &[SKEW_SYMMETRIC], 0.0);
    assert_energy_balances(&device, "compact", &[SKEW_SYMMETRIC, forcing], 0.3);
    assert_energy_balances(&device, "channel", &[], 0.0);
    assert_energy_balances(&device, "channel", &[("solver.bulk_velocity", "10")], 0.0);
    assert_energy_balances(&device, "channel", &[("solver.dealias", "true")], 0.0);
}

#[test]
fn a_spectrum_start_has_its_shell_energies_and_every_form_keeps_the_momentum() {
    const POINTS: usize = 8 * 8 * 8;
    let device = device();
    for (solver, settings) in [("spectral", vec![]), ("compact", vec![]), ("compact", vec![SKEW_SYMMETRIC])] {
        let case = small(solver, &settings);
        let mut simulation = Simulation::new(&case, &device).unwrap();
        let spectrum = &case.spectrum.as_ref().unwrap().spectrum;
        let shells = simulation.spectrum().unwrap();
        let found: Vec<f64> = shells.iter().map(|&(_, energy)| energy).collect();
        let exact: Vec<f64> = shells.iter().map(|&(k, _)| if k < 3.5 { spectrum.energy(k) } else { 0.0 }).collect();
        assert!(mismatch(&found, &exact) < 1e-6, "{solver}");
        assert!((found.iter().sum::<f64>() / simulation.statistics().energy - 1.0).abs() < 1e-6);

        let drift = [0.5, -0.25, 0.125];
        let still = simulation.velocity().unwrap();
        let drifting = Field::from_fn(still.size, |part, at| still.at(part, at) + drift[part]);
        let mut moving = Simulation::from_field(&case, &device, &drifting).unwrap();
        moving.advance_to(2.0).unwrap();
        let velocity = moving.velocity().unwrap();
        let mean = |component: &[f64]| component.iter().sum::<f64>() / POINTS as f64;
        let means: Vec<f64> = velocity.values().chunks(POINTS).map(mean).collect();
        assert!(mismatch(&means, &drift) < 2e-6, "{solver} {settings:?}: {means:?}");
    }
}

/// What the energy's change lacks of the work of the driving less the two dissipations, over the dissipations. That
/// tests the stress that acts against the one that is measured. The second half of the run is also resumed.
fn imbalance_of_a_resumed_run(device: &Device, case: &Case, end: f64, steps: u32, label: &str) -> f64 {
    let dt = end / f64::from(steps);
    let case = case.with(&[("time.dt", &dt.to_string())]).unwrap();
    let mut simulation = run_to(device, &case, end / 2.0);
    let rows = assert_resumes(&mut simulation, end, label);

    // The small channel is driven by a pressure gradient of 1.
    let is_channel = case.spec.is_channel();
    let work = if is_channel { time_integral(&rows, history::BULK_VELOCITY, dt) } else { 0.0 };
    let viscous = time_integral(&rows, history::DISSIPATION, dt);
    let subgrid = time_integral(&rows, history::SUBGRID_DISSIPATION, dt);
    let change = simulation.statistics().energy - rows.first_value(history::ENERGY).unwrap();
    (change - work + viscous + subgrid) / (viscous + subgrid.abs())
}

fn every_closure_steps_and_resumes(solver: &str) {
    // With fewer, the trapezoidal rule misses the kink where a dynamic coefficient leaves 0.
    const STEPS: u32 = 16;
    let device = device();
    let end = if solver == "channel" { 0.02 } else { 0.4 };
    for model in every_model() {
        let label = format!("{model} on {solver}");
        let mut settings = vec![("model", model.as_str()), ("statistics.start", "50"), EVERY_STEP];
        if solver == "compact" {
            settings.push(SKEW_SYMMETRIC);
        }
        let case = small(solver, &settings);
        let mut imbalance = imbalance_of_a_resumed_run(&device, &case, end, STEPS, &label);
        if case.spec.model.has_memory() {
            // The fields stand still over a step, which is an error of first order. It is extrapolated away.
            imbalance = 2.0 * imbalance - imbalance_of_a_resumed_run(&device, &case, end, STEPS / 2, &label);
        }
        assert!(imbalance.abs() < 1e-3, "{label}: {imbalance:e}");
    }
}

#[test]
fn every_closure_steps_and_resumes_in_the_spectral_box() {
    every_closure_steps_and_resumes("spectral");
}

#[test]
fn every_closure_steps_and_resumes_in_the_compact_box() {
    every_closure_steps_and_resumes("compact");
}

#[test]
fn every_closure_steps_and_resumes_in_the_channel() {
    every_closure_steps_and_resumes("channel");
}
