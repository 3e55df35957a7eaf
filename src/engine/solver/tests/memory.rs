//! A closure's own fields in slabs, in f64, in mixed precision and with one evaluation a step.

use pollster::block_on;

use super::{KeyValue, SHIFTED, assert_resumes, in_slabs, run_to, small};
use crate::case::Case;
use crate::engine::field::Field;
use crate::gpu::{Device, Style};
use crate::testing::{device, mismatch, styled};

const ONE_EQUATION: KeyValue = ("model", "yoshizawa");

/// The closure's fields after five steps.
fn fields_of(device: &Device, case: &Case) -> Field {
    let mut simulation = run_to(device, case, 5.0 * case.spec.time.dt.unwrap());
    Field::new(block_on(simulation.batch().closure_fields(0)).unwrap())
}

/// The largest difference, over the largest of the expected values.
fn difference(expected: &Field, found: &Field) -> f64 {
    mismatch(&found.values(), &expected.values())
}

#[test]
fn fields_are_carried_across_slabs() {
    for (solver, dt) in [("spectral", "0.1"), ("wall", "0.004")] {
        let case = small(solver, &[ONE_EQUATION, ("time.dt", dt)]);
        let whole = fields_of(&styled(Style::Cpu), &case);
        let error = difference(&whole, &fields_of(&in_slabs(device(), &case), &case));
        assert!(error < 1e-5, "{solver}: {error:e}");
    }
}

#[test]
fn other_precisions_and_one_evaluation_a_step_give_nearly_the_same_fields() {
    let device = device();
    let case = small("spectral", &[ONE_EQUATION, SHIFTED, ("time.dt", "0.05")]);
    let usual = fields_of(&device, &case);
    let mut variants = vec![(("precision", "mixed"), 2e-3), (("model.refresh", "step"), 5e-3)];
    if device.supports_f64() {
        variants.push((("precision", "f64"), 1e-5));
    }
    for (setting, tolerance) in variants {
        let case = case.with(&[setting]).unwrap();
        let error = difference(&usual, &fields_of(&device, &case));
        assert!(error > 0.0 && error < tolerance, "{setting:?}: {error:e}");
        assert_resumes(&mut run_to(&device, &case, 0.1), 0.3, setting.1);
    }
}
