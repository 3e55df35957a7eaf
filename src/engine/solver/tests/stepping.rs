//! Phase shifts, the cap on the step, and stiff closures in the channel.

use super::{every_model, small, velocity_at};
use crate::engine::field::Field;
use crate::studies::simulation::Simulation;
use crate::testing::device;

const SHIFTED: (&str, &str) = ("solver.dealias", "phase-shift");

#[test]
fn shifts_take_the_aliases_out_of_the_products() {
    let device = device();
    for filter in ["null", "2"] {
        let error = |dt: &str| {
            let settings = [("model", "none"), ("solver.filter", filter), ("time.dt", dt)];
            let [padded, shifted] = [("solver.dealias", "padding"), SHIFTED]
                .map(|own| small("spectral", &[&settings[..], &[own]].concat()));
            velocity_at(&device, &padded, 1.0).relative_difference(&velocity_at(&device, &shifted, 1.0))
        };
        // An alias that stayed would not shrink with the step.
        let (coarse, fine) = (error("0.1"), error("0.0125"));
        assert!(coarse < 0.02 && fine < coarse / 4.0, "filter {filter}: {coarse:e}, {fine:e}");
    }
}

#[test]
fn every_closure_acts_under_shifts_as_under_padding_and_resumes() {
    let device = device();
    let bare = velocity_at(&device, &small("spectral", &[("model", "none"), ("time.dt", "0.05")]), 1.0);
    for model in every_model() {
        let settings = [("model", &*model), ("time.dt", "0.05"), SHIFTED];
        let mut shifted = Simulation::new(&small("spectral", &settings), &device).unwrap();
        shifted.advance_to(0.5).unwrap();
        let snapshot = pollster::block_on(shifted.batch().snapshots(&[0])).unwrap().remove(0);
        let (end, field) = (shifted.advance_to(1.0).unwrap(), shifted.velocity().unwrap());
        let padded = velocity_at(&device, &small("spectral", &settings[..2]), 1.0);
        let (error, effect) = (padded.relative_difference(&field), padded.relative_difference(&bare));
        assert!(error < 0.01 + 0.3 * effect, "{model}: {error:e} beside {effect:e}");
        pollster::block_on(shifted.batch().restore(0, &snapshot)).unwrap();
        shifted.batch().members[0] = snapshot.member;
        assert_eq!((shifted.advance_to(1.0).unwrap(), shifted.velocity().unwrap()), (end, field), "{model}");
    }
}

#[test]
fn the_default_step_keeps_a_shear_flow_laminar_where_its_cfl_number_alone_would_not() {
    let device = device();
    // Two slabs that slide past each other, with a faint ripple that only the time scheme can amplify so soon.
    let wave = |index: usize, period: usize| (std::f64::consts::TAU * index as f64 / period as f64).cos();
    // Each ripple is the one that its solver's advection turns fastest.
    for (solver, cfl, mode) in [("spectral", "1", 5), ("compact", "1.2", 4)] {
        let value = |part, [x, y, _]: [usize; 3]| [wave(y, 16), 0.0, 1e-4 * wave(mode * x, 12)][part];
        let ripple = |cfl: &str| {
            let case =
                small(solver, &[("grid", "[12, 16, 8]"), ("model", "none"), ("viscosity", "0"), ("time.cfl", cfl)]);
            let mut simulation = Simulation::from_field(&case, &device, &Field::from_fn([12, 16, 8], value)).unwrap();
            simulation.advance_to(24.0).unwrap();
            simulation.velocity().unwrap().values()[3072..].iter().map(|w| w * w).sum::<f64>() / (768.0 * 1e-8)
        };
        assert!(ripple("null") <= 1.0 && ripple(cfl) > 10.0, "{solver}: {} and {}", ripple("null"), ripple(cfl));
    }
}

#[test]
fn a_stiff_eddy_viscosity_neither_limits_a_channels_step_nor_spoils_its_order() {
    let device = device();
    let stiff = [("model", "smagorinsky"), ("model.damping", "none"), ("model.constant", "0.1")];
    let run = |model: &[(&str, &str)], dt: &str| {
        let mut simulation =
            Simulation::new(&small("channel", &[model, &[("time.dt", dt)]].concat()), &device).unwrap();
        let steps = simulation.advance_to(0.16).unwrap().step;
        (steps, simulation.velocity().unwrap(), simulation.member().clone())
    };
    let (steps, _, member) = run(&stiff, "null");
    let explicit = 0.16 / member.time_unit() * f64::from(member.clock().steady_diffusion) * 20.0 / 1.1;
    assert!(
        2 * steps <= 3 * run(&[("model", "none")], "null").0 && explicit > 2.0 * steps as f64,
        "{steps}, {explicit}"
    );
    let [coarse, fine, exact] = ["0.008", "0.004", "0.00025"].map(|dt| run(&stiff, dt).1);
    let [coarse, fine] = [coarse, fine].map(|field| exact.relative_difference(&field));
    assert!(coarse < 0.01 && coarse / fine > 3.5, "{coarse:e}, {fine:e}");
}
