//! Phase shifts, the cap on the step, and stiff closures in the channel.

use std::f64::consts::TAU;

use super::{EVERY_STEP, KeyValue, PADDED, SHIFTED, assert_resumes, every_model, run_to, small, velocity_at};
use crate::engine::field::Field;
use crate::engine::measurement::history;
use crate::gpu::Device;
use crate::studies::simulation::Simulation;
use crate::testing::device;

#[test]
fn shifts_take_the_aliases_out_of_the_products() {
    let device = device();
    for filter in ["null", "2"] {
        let error = |dt: &str| {
            let case =
                |dealias| small("spectral", &[("model", "none"), ("solver.filter", filter), ("time.dt", dt), dealias]);
            let padded = velocity_at(&device, &case(PADDED), 1.0);
            let shifted = velocity_at(&device, &case(SHIFTED), 1.0);
            padded.relative_difference(&shifted)
        };
        let coarse = error("0.1");
        let fine = error("0.0125");
        // An alias that stayed would not shrink with the step.
        assert!(coarse < 0.02 && fine < coarse / 4.0, "filter {filter}: {coarse:e}, {fine:e}");
    }
}

#[test]
fn every_closure_acts_under_shifts_as_under_padding_and_resumes() {
    let device = device();
    let step = ("time.dt", "0.05");
    let bare = velocity_at(&device, &small("spectral", &[("model", "none"), step]), 1.0);
    for model in every_model() {
        let mut shifted = run_to(&device, &small("spectral", &[("model", &model), step, SHIFTED]), 0.5);
        assert_resumes(&mut shifted, 1.0, &model);
        let padded = velocity_at(&device, &small("spectral", &[("model", &model), step]), 1.0);
        let error = padded.relative_difference(&shifted.velocity().unwrap());
        let effect = padded.relative_difference(&bare);
        assert!(error < 0.01 + 0.3 * effect, "{model}: {error:e} beside {effect:e}");
    }
}

/// Two slabs slide past each other, with a faint ripple of this mode in w that only the time scheme can amplify so
/// soon. Returns the factor by which its energy has grown.
fn ripple_growth(device: &Device, solver: &str, mode: usize, cfl: &str) -> f64 {
    const POINTS: usize = 12 * 16 * 8;
    const AMPLITUDE: f64 = 1e-4;
    let wave = |index: usize, period: usize| (TAU * index as f64 / period as f64).cos();
    let velocity = |part: usize, [x, y, _]: [usize; 3]| [wave(y, 16), 0.0, AMPLITUDE * wave(mode * x, 12)][part];
    let case = small(solver, &[("grid", "[12, 16, 8]"), ("model", "none"), ("viscosity", "0"), ("time.cfl", cfl)]);
    let mut simulation = Simulation::from_field(&case, device, &Field::from_fn([12, 16, 8], velocity)).unwrap();
    simulation.advance_to(24.0).unwrap();
    let squares: f64 = simulation.velocity().unwrap().values()[2 * POINTS..].iter().map(|w| w * w).sum();
    squares / (0.5 * POINTS as f64 * AMPLITUDE * AMPLITUDE)
}

#[test]
fn the_default_step_keeps_a_shear_flow_laminar_where_its_cfl_number_alone_would_not() {
    let device = device();
    // Each ripple is the one that its solver's advection turns fastest.
    for (solver, cfl, mode) in [("spectral", "1", 5), ("compact", "1.2", 4)] {
        let by_default = ripple_growth(&device, solver, mode, "null");
        let by_cfl = ripple_growth(&device, solver, mode, cfl);
        assert!(by_default <= 1.0 && by_cfl > 10.0, "{solver}: {by_default} and {by_cfl}");
    }
}

#[test]
fn a_stiff_eddy_viscosity_neither_limits_a_channels_step_nor_spoils_its_order() {
    const END: f64 = 0.16;
    let device = device();
    let stiff = [("model", "smagorinsky"), ("model.damping", "none"), ("model.constant", "0.1")];
    let case = |model: &[KeyValue], dt: &str| small("channel", &[model, &[("time.dt", dt)]].concat());

    let mut closed = Simulation::new(&case(&stiff, "null"), &device).unwrap();
    let steps = closed.advance_to(END).unwrap().step;
    let mut bare = Simulation::new(&case(&[("model", "none")], "null"), &device).unwrap();
    let bare_steps = bare.advance_to(END).unwrap().step;
    let member = closed.member();
    let explicit_steps = END / member.time_unit() * f64::from(member.clock().steady_diffusion) * 20.0 / 1.1;
    assert!(2 * steps <= 3 * bare_steps && explicit_steps > 2.0 * steps as f64, "{steps}, {explicit_steps}");

    let exact = velocity_at(&device, &case(&stiff, "0.00025"), END);
    let coarse = exact.relative_difference(&velocity_at(&device, &case(&stiff, "0.008"), END));
    let fine = exact.relative_difference(&velocity_at(&device, &case(&stiff, "0.004"), END));
    assert!(coarse < 0.01 && coarse / fine > 3.5, "{coarse:e}, {fine:e}");
}

#[test]
fn between_modelled_walls_a_stiff_eddy_viscosity_takes_the_step_back_to_that_of_the_stream() {
    let device = device();
    // The first step, over that of a stream at the unit speed and a CFL number of 0.8.
    let first_step = |constant: &str| {
        let case = small("wall", &[("model", "smagorinsky"), ("model.constant", constant), EVERY_STEP]);
        let simulation = run_to(&device, &case, 0.04);
        let of_stream = 0.8 * case.spec.spacing()[0] / simulation.member().record.velocity_unit;
        simulation.history().values(history::DT).unwrap()[1] / of_stream
    };
    let mild = first_step("0.1");
    let stiff = first_step("1");
    assert!(mild > 1.2 && (stiff - 1.0).abs() < 1e-4, "{mild}, {stiff}");
}
