use super::{small, velocity_at};
use crate::case::Case;
use crate::engine::field::Field;
use crate::gpu::{Device, Style};
use crate::studies::simulation::Simulation;
use crate::studies::validate::scalars::{conduction_error, wave_error};
use crate::testing::{device, styled};

const SHIFTED: (&str, &str) = ("solver.dealias", "phase-shift");
/// Each solver and de-aliasing, with a fixed step.
const KINDS: [(&str, (&str, &str), f64); 4] = [
    ("spectral", ("solver.dealias", "padding"), 0.05),
    ("spectral", SHIFTED, 0.05),
    ("compact", ("solver.pressure", "direct"), 0.05),
    ("channel", ("solver.dealias", "false"), 0.002),
];

/// A small turbulent case with two scalars that are driven in different ways.
fn stirred((solver, own, dt): (&str, (&str, &str), f64), settings: &[(&str, &str)]) -> Case {
    let scalars = match solver {
        "channel" => {
            r#"{"a": {"prandtl": 0.7, "source": 1, "initial": "turbulent-channel"}, "b": {"prandtl": 2, "walls": [300, 301], "initial": "turbulent-channel"}}"#
        }
        _ => r#"{"a": {"prandtl": 0.7, "gradient": [0, 0, 1]}, "b": {"prandtl": 2, "gradient": [300, -200, 0]}}"#,
    };
    small(solver, &[own, ("time.dt", &dt.to_string()), ("scalars", scalars)]).with(settings).unwrap()
}

fn after_steps(device: &Device, case: &Case, steps: f64) -> Simulation {
    let mut simulation = Simulation::new(case, device).unwrap();
    simulation.advance_to(steps * case.spec.time.dt.unwrap()).unwrap();
    simulation
}

fn first_scalar(device: &Device, case: &Case) -> Field {
    Field::new(after_steps(device, case, 5.0).scalars().unwrap()[..1].to_vec())
}

#[test]
fn a_wave_is_carried_and_diffused_at_each_solvers_order() {
    let device = device();
    for dealias in ["padding", "phase-shift"] {
        let run =
            |dt| wave_error(&device, 2.0, &[("grid", "8"), ("solver.dealias", dealias), ("time.dt", dt)]).unwrap();
        let (coarse, fine) = (run("0.1"), run("0.05"));
        assert!(fine < 3e-4 && ((coarse / fine).log2() - 3.0).abs() < 0.1, "{dealias}: {coarse:e} {fine:e}");
    }
    let run =
        |grid| wave_error(&device, 0.5, &[("solver.kind", "compact"), ("grid", grid), ("time.dt", "0.0125")]).unwrap();
    let order = (run("8") / run("16")).log2();
    assert!(order > 3.7, "{order}");
    let run = |dt| conduction_error(&device, 0.4, &[("time.dt", dt)]).unwrap();
    let (coarse, fine) = (run("0.05"), run("0.025"));
    assert!(fine < 1e-4 && (coarse / fine).log2() > 1.9, "{coarse:e} {fine:e}");
}

#[test]
fn passive_scalars_leave_the_velocity_alone() {
    let device = device();
    for kind in KINDS {
        let case = stirred(kind, &[]);
        let plain = velocity_at(&device, &case.with(&[("scalars", "null")]).unwrap(), 10.0 * kind.2);
        assert!(after_steps(&device, &case, 10.0).velocity().unwrap() == plain, "{kind:?}");
    }
}

#[test]
fn the_mean_is_kept_and_the_variance_follows_its_budget() {
    let device = device();
    for kind in &KINDS[..3] {
        let case = stirred(*kind, &[("output.history_steps", "1")]);
        let history = after_steps(&device, &case, 40.0).batch().members.remove(0).history;
        for name in ["a", "b"] {
            let [mean, variance, production, molecular, subgrid] =
                ["mean", "variance", "production", "dissipation", "subgrid_dissipation"]
                    .map(|column| history.column(&format!("{name}_{column}")));
            let integral = |rates: &[f64]| rates.windows(2).map(|pair| 0.5 * (pair[0] + pair[1]) * kind.2).sum::<f64>();
            let imbalance = variance[40] - (integral(&production) - integral(&molecular) - integral(&subgrid));
            assert!(mean[40].abs() < 1e-6 * variance[40].sqrt(), "{kind:?}: {mean:?}");
            assert!(integral(&subgrid) > 0.05 * integral(&production), "{kind:?}");
            assert!(imbalance.abs() < 0.02 * integral(&production), "{kind:?}: {}", imbalance / integral(&production));
        }
    }
}

#[test]
fn the_plans_for_a_gpu_agree_in_slabs_and_with_lines_that_do_not_fit() {
    let (plain, mut cramped) = (styled(Style::Cpu), styled(Style::Gpu));
    cramped.workgroup_bytes = 600;
    for kind in KINDS {
        // A small channel's fields outgrow its averages, and so can be cut, only when it is de-aliased.
        let case = stirred(kind, if kind.0 == "channel" { &[("solver.dealias", "true")] } else { &[] });
        let slabs = super::in_slabs(device(), &case);
        for device in [&slabs, &cramped].into_iter().take(if kind.1 == SHIFTED { 2 } else { 1 }) {
            let error = first_scalar(&plain, &case).relative_difference(&first_scalar(device, &case));
            assert!(error < 1e-5, "{kind:?}: {error:e}");
        }
    }
}

#[test]
fn a_scalar_in_f64_agrees_with_f32() {
    let device = device();
    for kind in KINDS.into_iter().filter(|kind| kind.1 != SHIFTED) {
        let double = stirred(kind, &[("precision", "f64")]);
        if device.supports_f64() {
            let error = first_scalar(&device, &double).relative_difference(&first_scalar(&device, &stirred(kind, &[])));
            assert!(error < 1e-5, "{kind:?}: {error:e}");
        } else {
            assert!(Simulation::new(&double, &device).is_err());
        }
    }
}
