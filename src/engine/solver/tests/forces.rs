use std::f64::consts::FRAC_PI_4;

use super::{
    BOXES, EVERY_STEP, KeyValue, PADDED, RANDOM_FORCING, SHIFTED, SKEW_SYMMETRIC, history_to, in_slabs, run_to, small,
    time_integral,
};
use crate::case::Case;
use crate::engine::field::Field;
use crate::engine::measurement::{ColumnName, history, probes};
use crate::gpu::{Device, Style};
use crate::studies::simulation::Simulation;
use crate::studies::validate::forces::{energy_loss, ideal, wave_error};
use crate::testing::{device, mismatch, styled};

const HOLDING_ENERGY: KeyValue = ("forcing", r#"{"kind": "linear", "energy": 0.8}"#);
/// The step of `stirred`.
const DT: f64 = 0.02;

/// Every force at once, and probes.
fn stirred(solver: &str, settings: &[KeyValue]) -> Case {
    let dt = DT.to_string();
    let forces = [
        ("forcing", RANDOM_FORCING),
        ("rotation", "[0.3, -0.2, 1]"),
        ("scalars.heat", r#"{"prandtl": 1, "gradient": [0, 0, 1], "buoyancy": 2}"#),
        ("output.probes", "[[1, 2, 3]]"),
        EVERY_STEP,
        ("time.dt", &dt),
    ];
    small(solver, &forces).with(settings).unwrap()
}

#[test]
fn an_inertia_gravity_wave_returns_after_its_period_and_ideal_flow_keeps_its_energy() {
    let device = device();
    for (solver, grid) in [("spectral", "8"), (r#"{"kind": "compact", "advection": "skew-symmetric"}"#, "16")] {
        let error = wave_error(&device, &[("solver", solver), ("grid", grid)]).unwrap();
        assert!(error < 0.02, "{solver}: {error}");
        let loss = |dt| energy_loss(&device, &[("solver", solver), ("grid", grid), ("time.dt", dt)]).unwrap();
        let coarse = loss("0.04");
        let fine = loss("0.02");
        assert!(((coarse / fine).log2() - 3.0).abs() < 0.2, "{solver}: {coarse:e} {fine:e}");
    }
}

#[test]
fn the_energy_changes_by_the_power_the_buoyancy_flux_and_the_dissipation() {
    let device = device();
    for (solver, form) in [("spectral", PADDED), ("compact", SKEW_SYMMETRIC)] {
        for forcing in [RANDOM_FORCING, r#"{"kind": "linear", "power": 0.3}"#] {
            let rows = history_to(&device, &stirred(solver, &[("forcing", forcing), form]), 100.0 * DT);
            let work = time_integral(&rows, history::POWER, DT);
            let lift = time_integral(&rows, history::BUOYANCY_FLUX, DT);
            let viscous = time_integral(&rows, history::DISSIPATION, DT);
            let subgrid = time_integral(&rows, history::SUBGRID_DISSIPATION, DT);
            let gain = work + lift - viscous - subgrid;
            let energy = rows.values(history::ENERGY).unwrap();
            assert!(work > 0.05 && lift < -0.02, "{solver} {forcing}");
            assert!((energy[100] - energy[0] - gain).abs() < 0.01 * work, "{solver} {forcing}: {gain} {energy:?}");
        }
    }
}

#[test]
fn a_linear_forcing_holds_its_energy_and_a_random_one_puts_in_its_power_from_rest() {
    let device = device();
    for solver in BOXES {
        let held = history_to(&device, &small(solver, &[HOLDING_ENERGY]), 8.0).last_value(history::ENERGY).unwrap();
        assert!((held / 0.8 - 1.0).abs() < 0.01, "{solver}: {held}");

        let weakly_stirred = [
            ("forcing", r#"{"kind": "random", "power": 1e-6, "k_min": 1.9, "k_max": 2.3, "time_scale": 0.25}"#),
            ("initial", "rest"),
            ("viscosity", "0.1"),
            ("model", "none"),
            ("time.dt", "0.05"),
        ];
        let power = history_to(&device, &small(solver, &weakly_stirred), 100.0).values(history::POWER).unwrap();
        let mean_power = power.iter().sum::<f64>() / power.len() as f64;
        // Viscosity holds so weak a flow linear, and each mode then takes 1/(1 + νk²T) of its share of the power.
        // The band has 6 modes with k² = 4, and 24 with k² = 5.
        let expected = 1e-6 * (6.0 / (1.0 + 0.025 * 4.0) + 24.0 / (1.0 + 0.025 * 5.0)) / 30.0;
        let ratio = mean_power / expected;
        assert!((ratio - 1.0).abs() < 0.08, "{solver}: {ratio}");
    }
}

#[test]
fn a_linear_forcing_does_not_feed_the_wave_that_the_compact_closure_cannot_see() {
    let case = small("compact", &[HOLDING_ENERGY]);
    let shear = Field::from_fn([8; 3], |component, [_, y, _]| {
        let longest_wave = (y as f64 * FRAC_PI_4).sin();
        let shortest_wave = if y % 2 == 0 { 0.1 } else { -0.1 };
        if component == 0 { longest_wave + shortest_wave } else { 0.0 }
    });
    let mut simulation = Simulation::from_field(&case, &device(), &shear).unwrap();
    assert!(simulation.advance_to(5.0).unwrap().energy > 0.7);
    let (_, shortest) = simulation.spectrum().unwrap().into_iter().find(|(k, _)| k.round() == 4.0).unwrap();
    assert!(shortest < 0.005, "{shortest}");
}

/// The velocity after a few steps, and what the probe then reads.
fn velocity_and_probe(device: &Device, case: &Case) -> (Field, [f64; 4]) {
    let mut simulation = run_to(device, case, 0.1);
    let columns = [probes::U.into(), probes::V.into(), probes::W.into(), ColumnName::new("heat")];
    let probe = columns.map(|column| simulation.member().probes.last_value(column).unwrap());
    (simulation.velocity().unwrap(), probe)
}

#[test]
fn forces_and_probes_agree_in_the_plans_for_a_gpu_and_in_f64() {
    for (solver, form) in [("spectral", SHIFTED), ("compact", SKEW_SYMMETRIC)] {
        let single = stirred(solver, &[form, ("precision", "f32")]);
        let (expected_velocity, expected_probe) = velocity_and_probe(&styled(Style::Cpu), &single);
        let assert_agrees = |device: &Device, case: &Case| {
            let (velocity, probe) = velocity_and_probe(device, case);
            assert!(expected_velocity.relative_difference(&velocity) < 1e-5, "{solver}");
            assert!(mismatch(&probe, &expected_probe) < 1e-4, "{solver}");
        };
        let card = in_slabs(device(), &single);
        assert_agrees(&card, &single);
        if card.supports_f64() {
            assert_agrees(&device(), &stirred(solver, &[form, ("precision", "f64")]));
        }
    }
}

#[test]
fn convection_grows_from_a_small_disturbance_at_the_buoyancy_frequency() {
    let case = ideal(&[("grid", "8"), ("rotation", "[0, 0, 0]"), ("scalars.heat.gradient", "[0, 0, -0.5]")]).unwrap();
    let rising = Field::from_fn(
        [8; 3],
        |component, [x, _, _]| {
            if component == 2 { 1e-4 * (x as f64 * FRAC_PI_4).sin() } else { 0.0 }
        },
    );
    let mut simulation = Simulation::from_field(&case, &device(), &rising).unwrap();
    let exact = 0.25e-8 * f64::cosh(8.0).powi(2);
    let ratio = simulation.advance_to(4.0).unwrap().energy / exact;
    assert!((ratio - 1.0).abs() < 5e-3, "{ratio}");
}

#[test]
fn a_uniform_stream_turns_at_twice_the_rotation() {
    let stream = |velocity: [f64; 3]| Field::from_fn([8; 3], |component, _| velocity[component]);
    for solver in BOXES {
        let case = small(solver, &[("rotation", "[0, 0, 1]"), ("model", "none")]);
        let mut simulation = Simulation::from_field(&case, &device(), &stream([1.0, 0.0, 0.5])).unwrap();
        simulation.advance_to(FRAC_PI_4).unwrap();
        assert!(stream([0.0, -1.0, 0.5]).relative_difference(&simulation.velocity().unwrap()) < 1e-3, "{solver}");
    }
}
