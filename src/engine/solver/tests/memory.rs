//! A closure's own fields in slabs, in f64, in mixed precision and with one evaluation a step.

use pollster::block_on;

use super::{KeyValue, SHIFTED, assert_resumes, in_slabs, run_to, small};
use crate::case::Case;
use crate::engine::field::Field;
use crate::gpu::{Device, Style};
use crate::testing::{device, mismatch, styled};

const ONE_EQUATION: KeyValue = ("model", "yoshizawa");

fn fields_at(device: &Device, case: &Case, time: f64) -> Field {
    let mut simulation = run_to(device, case, time);
    Field::new(block_on(simulation.batch().closure_fields(&[0])).unwrap().remove(0))
}

/// The closure's fields after five steps.
fn fields_of(device: &Device, case: &Case) -> Field {
    fields_at(device, case, 5.0 * case.spec.time.dt.unwrap())
}

/// The largest difference, over the largest of the expected values.
fn difference(expected: &Field, found: &Field) -> f64 {
    mismatch(found.values(), expected.values())
}

#[test]
fn fields_are_carried_across_slabs() {
    let spectral = small("spectral", &[ONE_EQUATION, ("time.dt", "0.1")]);
    // A small channel's fields outgrow its averages, and so can be cut, only when it is de-aliased.
    let channel = small("channel", &[ONE_EQUATION, ("time.dt", "0.002"), ("solver.dealias", "true")]);
    for (solver, case) in [("spectral", spectral), ("channel", channel)] {
        let whole = fields_of(&styled(Style::Cpu), &case);
        let error = difference(&whole, &fields_of(&in_slabs(device(), &case), &case));
        assert!(error < 1e-5, "{solver}: {error:e}");
    }
}

#[test]
fn other_precisions_give_nearly_the_same_fields() {
    let device = device();
    let case = small("spectral", &[ONE_EQUATION, SHIFTED, ("time.dt", "0.05")]);
    let usual = fields_of(&device, &case);
    let mut precisions = vec![("mixed", 2e-3)];
    if device.supports_f64() {
        precisions.push(("f64", 1e-5));
    }
    for (precision, tolerance) in precisions {
        let case = case.with(&[("precision", precision)]).unwrap();
        let error = difference(&usual, &fields_of(&device, &case));
        assert!(error > 0.0 && error < tolerance, "{precision}: {error:e}");
        assert_resumes(&mut run_to(&device, &case, 0.1), 0.3, precision);
    }
}

#[test]
fn one_evaluation_a_step_moves_the_fields_in_proportion_to_the_step() {
    const END: f64 = 0.2;
    let device = device();
    let case_with =
        |refresh, dt| small("spectral", &[ONE_EQUATION, SHIFTED, ("model.refresh", refresh), ("time.dt", dt)]);
    let error_with = |dt| {
        let of_stages = fields_at(&device, &case_with("stage", dt), END);
        difference(&of_stages, &fields_at(&device, &case_with("step", dt), END))
    };
    let coarse = error_with("0.05");
    let fine = error_with("0.025");
    assert!((1.5..2.5).contains(&(coarse / fine)), "{coarse:e}, {fine:e}");
    assert_resumes(&mut run_to(&device, &case_with("step", "0.05"), 0.1), 0.3, "step");
}
