use super::{EVERY_STEP, KeyValue, PADDED, SHIFTED, history_to, in_slabs, run_to, small, time_integral, velocity_at};
use crate::case::Case;
use crate::engine::field::Field;
use crate::engine::measurement::scalars;
use crate::gpu::{Device, Style};
use crate::studies::simulation::Simulation;
use crate::studies::validate::scalars::{conduction_error, wave_error};
use crate::testing::{device, styled};

/// A solver in one of its forms, with a fixed step.
#[derive(Clone, Copy, Debug)]
struct SolverForm {
    solver: &'static str,
    setting: KeyValue<'static>,
    dt: f64,
}

const PADDED_BOX: SolverForm = SolverForm { solver: "spectral", setting: PADDED, dt: 0.05 };
const SHIFTED_BOX: SolverForm = SolverForm { solver: "spectral", setting: SHIFTED, dt: 0.05 };
const COMPACT_BOX: SolverForm = SolverForm { solver: "compact", setting: ("solver.pressure", "direct"), dt: 0.05 };
const CHANNEL: SolverForm = SolverForm { solver: "channel", setting: ("solver.dealias", "false"), dt: 0.002 };
const FORMS: [SolverForm; 4] = [PADDED_BOX, SHIFTED_BOX, COMPACT_BOX, CHANNEL];

const SCALARS_IN_A_BOX: &str = r#"{
    "a": {"prandtl": 0.7, "gradient": [0, 0, 1]},
    "b": {"prandtl": 2, "gradient": [300, -200, 0]}
}"#;
const SCALARS_IN_A_CHANNEL: &str = r#"{
    "a": {"prandtl": 0.7, "source": 1, "initial": "turbulent-channel"},
    "b": {"prandtl": 2, "walls": [300, 301], "initial": "turbulent-channel"}
}"#;

/// A small turbulent case with two scalars that are driven in different ways.
fn stirred(form: SolverForm, settings: &[KeyValue]) -> Case {
    let scalars = if form.solver == "channel" { SCALARS_IN_A_CHANNEL } else { SCALARS_IN_A_BOX };
    let case = small(form.solver, &[form.setting, ("time.dt", &form.dt.to_string()), ("scalars", scalars)]);
    case.with(settings).unwrap()
}

/// The first scalar after five steps.
fn first_scalar(device: &Device, case: &Case) -> Field {
    let scalars = run_to(device, case, 5.0 * case.spec.time.dt.unwrap()).scalars().unwrap();
    Field::new(scalars[..1].to_vec())
}

#[test]
fn a_wave_is_carried_and_diffused_at_each_solvers_order() {
    let device = device();
    for dealias in [PADDED, SHIFTED] {
        let error = |dt| wave_error(&device, 2.0, &[("grid", "8"), dealias, ("time.dt", dt)]).unwrap();
        let coarse = error("0.1");
        let fine = error("0.05");
        let order = (coarse / fine).log2();
        assert!(fine < 3e-4 && (order - 3.0).abs() < 0.1, "{dealias:?}: {coarse:e} {fine:e}");
    }

    let compact_error =
        |grid| wave_error(&device, 0.5, &[("solver.kind", "compact"), ("grid", grid), ("time.dt", "0.0125")]).unwrap();
    let order = (compact_error("8") / compact_error("16")).log2();
    assert!(order > 3.7, "{order}");

    let channel_error = |dt| conduction_error(&device, 0.4, &[("time.dt", dt)]).unwrap();
    let coarse = channel_error("0.05");
    let fine = channel_error("0.025");
    assert!(fine < 1e-4 && (coarse / fine).log2() > 1.9, "{coarse:e} {fine:e}");
}

#[test]
fn passive_scalars_leave_the_velocity_alone() {
    let device = device();
    for form in FORMS {
        let case = stirred(form, &[]);
        let end = 10.0 * form.dt;
        let without_scalars = velocity_at(&device, &case.with(&[("scalars", "null")]).unwrap(), end);
        assert!(velocity_at(&device, &case, end) == without_scalars, "{form:?}");
    }
}

#[test]
fn the_mean_is_kept_and_the_variance_follows_its_budget() {
    const STEPS: usize = 40;
    let device = device();
    for form in [PADDED_BOX, SHIFTED_BOX, COMPACT_BOX] {
        let history = history_to(&device, &stirred(form, &[EVERY_STEP]), STEPS as f64 * form.dt);
        for name in ["a", "b"] {
            let mean = history.values(scalars::MEAN.of(name)).unwrap()[STEPS];
            let variance = history.values(scalars::VARIANCE.of(name)).unwrap()[STEPS];
            let production = time_integral(&history, scalars::PRODUCTION.of(name), form.dt);
            let molecular = time_integral(&history, scalars::DISSIPATION.of(name), form.dt);
            let subgrid = time_integral(&history, scalars::SUBGRID_DISSIPATION.of(name), form.dt);
            let imbalance = variance - (production - molecular - subgrid);
            assert!(mean.abs() < 1e-6 * variance.sqrt(), "{form:?}: {mean}");
            assert!(subgrid > 0.05 * production, "{form:?}");
            assert!(imbalance.abs() < 0.02 * production, "{form:?}: {}", imbalance / production);
        }
    }
}

#[test]
fn the_plans_for_a_gpu_agree_in_slabs_and_with_lines_that_do_not_fit() {
    let plain = styled(Style::Cpu);
    let mut cramped = styled(Style::Gpu);
    cramped.workgroup_bytes = 600;
    for form in FORMS {
        // A small channel's fields outgrow its averages, and so can be cut, only when it is de-aliased.
        let case = stirred(form, if form.solver == "channel" { &[("solver.dealias", "true")] } else { &[] });
        let expected = first_scalar(&plain, &case);
        let assert_agrees = |device: &Device| {
            let error = expected.relative_difference(&first_scalar(device, &case));
            assert!(error < 1e-5, "{form:?}: {error:e}");
        };
        assert_agrees(&in_slabs(device(), &case));
        if form.setting == SHIFTED {
            assert_agrees(&cramped);
        }
    }
}

#[test]
fn a_scalar_in_f64_agrees_with_f32() {
    let device = device();
    for form in [PADDED_BOX, COMPACT_BOX, CHANNEL] {
        let single = stirred(form, &[]);
        let double = stirred(form, &[("precision", "f64")]);
        if device.supports_f64() {
            let error = first_scalar(&device, &double).relative_difference(&first_scalar(&device, &single));
            assert!(error < 1e-5, "{form:?}: {error:e}");
        } else {
            assert!(Simulation::new(&double, &device).is_err());
        }
    }
}
