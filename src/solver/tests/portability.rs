use super::{SOLVERS, small, velocity_at};
use crate::case::{Case, builtin};
use crate::closure::CLOSURES;
use crate::error::ErrorKind;
use crate::gpu::{Device, DeviceOptions, Style, Target, translate};
use crate::precision::Precision;
use crate::run::fit;
use crate::simulation::Simulation;
use crate::testing::{device, styled};

fn five_steps(device: &Device, solver: &str, settings: &[(&str, &str)]) -> crate::field::Field {
    let dt = if solver == "channel" { 0.004 } else { 0.1 };
    velocity_at(device, &small(solver, &[settings, &[("time.dt", &dt.to_string())]].concat()), 5.0 * dt)
}

#[test]
fn the_plans_for_a_gpu_agree_under_default_limits_with_fields_in_slabs() {
    let mut limited = Device::open(&DeviceOptions {
        style: Some(Style::Gpu),
        default_limits: true,
        unchecked: true,
        ..Default::default()
    })
    .unwrap();
    let plain = styled(Style::Cpu);
    for solver in SOLVERS {
        let settings: &[_] = if solver == "channel" { &[("solver.dealias", "true")] } else { &[] };
        let (case, target) = (small(solver, settings), plain.target(Precision::F32).unwrap());
        limited.binding_bytes = if solver == "channel" { 120_000 } else { 12_000 };
        assert!(
            fit::plan(&case, Target { binding_bytes: limited.binding_bytes, ..target }).unwrap().0.target.slabs > 1
        );
        let error = five_steps(&plain, solver, settings).relative_difference(&five_steps(&limited, solver, settings));
        assert!(error < 1e-5, "{solver}: {error:e}");
    }
}

#[test]
fn f64_agrees_with_f32_or_is_refused() {
    let device = device();
    for solver in SOLVERS {
        let double = [("precision", "f64")];
        if device.supports_f64() {
            let error = five_steps(&device, solver, &double).relative_difference(&five_steps(&device, solver, &[]));
            assert!(error < 1e-5, "{solver}: {error:e}");
            let divergence =
                Simulation::new(&small(solver, &double), &device).unwrap().advance_to(0.02).unwrap().divergence;
            assert!(divergence < 1e-11, "{solver}: {divergence:e}");
        } else {
            assert!(
                Simulation::new(&small(solver, &double), &device).is_err_and(|error| error.kind() == ErrorKind::Device)
            );
        }
    }
}

#[test]
fn every_kernel_translates_to_every_language() {
    let closures = CLOSURES.iter().filter(|closure| closure.name != "custom");
    let mut cases: Vec<Case> = closures
        .zip(SOLVERS.iter().cycle())
        .map(|(closure, solver)| small(solver, &[("model", closure.name), ("output.fields", "true")]))
        .collect();
    cases.extend(["forced", "cbc-compact", "channel-180-dealiased"].map(|name| Case::built_in(name).unwrap()));
    cases.extend([small("spectral", &[("grid", "[8, 22, 8]")]), small("channel", &[("precision", "f64")])]);
    for case in cases {
        let (program, _) = fit::plan(&case, Target::discrete_gpu(case.spec.precision)).unwrap();
        let files = translate::files(&program).unwrap();
        let count = |extension: &str| {
            files.iter().filter(|(name, bytes)| name.ends_with(extension) && !bytes.is_empty()).count()
        };
        assert!(count(".wgsl") > 10 && count(".spv") == count(".wgsl") && count(".hlsl") == count(".wgsl"));
        assert_eq!(count(".metal"), if case.spec.precision == Precision::F32 { count(".wgsl") } else { 0 });
        let most_buffers = files
            .iter()
            .filter(|(name, _)| name.ends_with(".wgsl"))
            .map(|(_, text)| String::from_utf8_lossy(text).matches("var<storage").count())
            .max();
        assert!(most_buffers <= Some(8), "{}", case.to_json());
    }
}

#[test]
fn every_built_in_case_is_valid_and_gives_no_warning() {
    assert_eq!(builtin::cases().iter().filter(|(name, _)| name.starts_with("channel")).count(), 10);
    for (name, _) in builtin::cases() {
        assert_eq!(crate::case::remarks(&Case::built_in(name).unwrap()).warnings, Vec::<String>::new(), "{name}");
    }
}

#[test]
fn a_lost_device_is_an_error_that_says_how_to_go_on() {
    let device = device();
    let mut simulation = Simulation::new(&small("spectral", &[]), &device).unwrap();
    device.lose();
    let error = simulation.advance_to(1.0).unwrap_err();
    assert!(error.kind() == ErrorKind::Failed && error.to_string().contains("--resume"), "{error}");
}

#[test]
fn work_that_a_driver_drops_in_silence_is_an_error() {
    let mut simulation = Simulation::new(&small("spectral", &[]), &device()).unwrap();
    simulation.batch.machine.drop_a_submission();
    let error = simulation.advance_to(1.0).unwrap_err().to_string();
    assert!(error.contains("dropped some of its work") && error.contains("--resume"), "{error}");
}
