//! The same results under other limits and precisions, and errors where a device fails.

use super::{BAND_FORCING, KeyValue, SHIFTED, SOLVERS, has_walls, small, velocity_at};
use crate::case::{Case, Document, builtin};
use crate::engine::field::Field;
use crate::engine::fit;
use crate::error::ErrorKind;
use crate::gpu::precision::Precision;
use crate::gpu::{Device, DeviceOptions, Style, Target, translate};
use crate::studies::simulation::Simulation;
use crate::testing::{device, styled};

fn five_steps(device: &Device, solver: &str, settings: &[KeyValue]) -> Field {
    let dt = if has_walls(solver) { 0.004 } else { 0.1 };
    let case = small(solver, &[settings, &[("time.dt", &dt.to_string())]].concat());
    velocity_at(device, &case, 5.0 * dt)
}

#[test]
fn the_plans_for_a_gpu_agree_under_default_limits_with_fields_in_slabs() {
    let open = |default_limits| {
        let options = DeviceOptions { style: Some(Style::Gpu), default_limits, ..Default::default() };
        Device::open(&options).unwrap().with_checks(false)
    };
    // With few bindings, passes along z go through windows. With many, they bind every slab.
    let with_few_bindings = open(true);
    let with_many_bindings = open(false);
    let assert_agrees = |solver: &str, settings: &[KeyValue], binding_bytes: u64| {
        let case = small(solver, settings);
        let expected = five_steps(&styled(Style::Cpu), solver, settings);
        for (device, may_copy) in [(&with_few_bindings, true), (&with_many_bindings, false)] {
            let mut device = device.clone();
            device.binding_bytes = binding_bytes;
            let (program, _) = fit::plan(&case.spec, device.target(Precision::F32).unwrap()).unwrap();
            let copies = program.kernels().any(|(name, _)| name.contains("copy_rows"));
            assert!(program.target.slabs > 1 && (may_copy || !copies), "{solver}");
            let error = expected.relative_difference(&five_steps(&device, solver, settings));
            assert!(error < 1e-5, "{solver} {settings:?}: {error:e}");
        }
    };
    assert_agrees("spectral", &[], 12_000);
    assert_agrees("spectral", &[SHIFTED, ("forcing", BAND_FORCING)], 12_000);
    assert_agrees("compact", &[("solver.pressure", "iterative")], 12_000);
    assert_agrees("channel", &[("solver.dealias", "true"), ("model", "wale")], 120_000);
}

#[test]
fn f64_agrees_with_f32_or_is_refused() {
    let device = device();
    let double = [("precision", "f64")];
    for solver in SOLVERS {
        let simulation = Simulation::new(&small(solver, &double), &device);
        if !device.supports_f64() {
            assert!(simulation.is_err_and(|error| error.kind() == ErrorKind::Device));
            continue;
        }
        let divergence = simulation.unwrap().advance_to(0.02).unwrap().divergence;
        assert!(divergence < 1e-11, "{solver}: {divergence:e}");
        let error = five_steps(&device, solver, &double).relative_difference(&five_steps(&device, solver, &[]));
        assert!(error < 1e-5, "{solver}: {error:e}");
    }
}

#[test]
fn mixed_precision_differs_from_f32_by_the_rounding_of_f16_and_keeps_the_divergence() {
    // The spacing of f16 at 1. Five steps move the flow by less than its size, so its error is smaller than that.
    let spacing = 2f64.powi(-10);
    let mixed = ("precision", "mixed");
    for (style, solver, settings) in [(Style::Gpu, "spectral", &[SHIFTED][..]), (Style::Cpu, "channel", &[])] {
        let device = styled(style);
        let halved = [settings, &[mixed]].concat();
        let error = five_steps(&device, solver, settings).relative_difference(&five_steps(&device, solver, &halved));
        assert!(error > spacing / 100.0 && error < spacing, "{solver}: {error:e}");

        let divergence = |settings: &[KeyValue]| {
            Simulation::new(&small(solver, settings), &device).unwrap().advance_to(0.02).unwrap().divergence
        };
        let ratio = divergence(&halved) / divergence(settings);
        assert!(ratio > 0.2 && ratio < 5.0, "{solver}: {ratio}");
    }
    let refusal = small("compact", &[]).with(&[mixed]).unwrap_err().to_string();
    assert!(refusal.contains("compact box"), "{refusal}");
}

#[test]
fn an_overflow_of_f16_is_a_divergence_that_names_the_precision() {
    // In one step the fluid speeds up from rest to 500 times its unit, whose square no f16 holds.
    let rush = |precision| {
        let settings = [("initial", "rest"), ("viscosity", "1e-6"), ("time", r#"{"end": 500, "dt": 500}"#)];
        let case = small("channel", &settings).with(&[("precision", precision)]).unwrap();
        Simulation::new(&case, &styled(Style::Cpu)).unwrap().advance_to(500.0)
    };
    rush("f32").unwrap();
    let error = rush("mixed").unwrap_err();
    assert!(error.kind() == ErrorKind::Diverged && error.to_string().contains("`precision`"), "{error}");
}

#[test]
fn lines_too_long_for_workgroup_memory_are_split() {
    let mut cramped = styled(Style::Gpu);
    cramped.workgroup_bytes = 100;
    let whole = five_steps(&styled(Style::Cpu), "spectral", &[SHIFTED]);
    let split = five_steps(&cramped, "spectral", &[SHIFTED]);
    assert!(whole.relative_difference(&split) < 1e-5);
}

#[test]
fn the_largest_grids_are_planned_for_one_card() {
    let case = Case::built_in("cbc").unwrap().with(&[("grid", "1024"), ("solver.dealias", "phase-shift")]).unwrap();
    let target = Target::discrete_gpu(Precision::F32);
    assert!(fit::plan(&case.spec, target).unwrap().0.device_bytes() <= 110 << 30);
    assert_eq!(fit::host_bytes(&case.spec)[0], 16 << 30);
    let long = Case::built_in("cbc").unwrap().with(&[("grid", "[768, 8, 8]"), ("model", "none")]).unwrap();
    translate::files(&fit::plan(&long.spec, target).unwrap().0).unwrap();
}

#[test]
fn every_built_in_case_is_valid_and_gives_no_warning() {
    assert_eq!(builtin::cases().iter().filter(|(name, _)| name.starts_with("channel")).count(), 11);
    for (name, _) in builtin::cases() {
        let case = Case::resolve(Document::load(name.as_ref()).unwrap()).unwrap();
        assert_eq!(crate::case::remarks(&case).warnings, Vec::<String>::new(), "{name}");
    }
}

#[test]
fn a_lost_device_is_an_error_that_says_how_to_go_on() {
    let device = Device::best().unwrap();
    let mut simulation = Simulation::new(&small("spectral", &[]), &device).unwrap();
    device.lose();
    let error = simulation.advance_to(1.0).unwrap_err();
    assert!(error.kind() == ErrorKind::Failed && error.to_string().contains("--resume"), "{error}");
}

#[test]
fn work_that_a_driver_drops_in_silence_is_an_error() {
    let mut simulation = Simulation::new(&small("spectral", &[]), &device()).unwrap();
    simulation.batch().machine.drop_a_submission();
    let error = simulation.advance_to(1.0).unwrap_err().to_string();
    assert!(error.contains("dropped some of its work") && error.contains("--resume"), "{error}");
}
