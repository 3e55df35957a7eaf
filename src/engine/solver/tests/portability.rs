use std::cell::Cell;
use std::collections::BTreeSet;
use std::sync::Mutex;

use super::{SOLVERS, every_model, small, velocity_at};
use crate::case::{Case, builtin};
use crate::engine::fit;
use crate::error::ErrorKind;
use crate::gpu::precision::Precision;
use crate::gpu::{Device, DeviceOptions, Domain, Kernel, Program, Recorder, Style, Target, translate};
use crate::studies::simulation::Simulation;
use crate::testing::{device, styled};

fn five_steps(device: &Device, solver: &str, settings: &[(&str, &str)]) -> crate::engine::field::Field {
    let dt = if ["channel", "wall"].contains(&solver) { 0.004 } else { 0.1 };
    velocity_at(device, &small(solver, &[settings, &[("time.dt", &dt.to_string())]].concat()), 5.0 * dt)
}

#[test]
fn the_plans_for_a_gpu_agree_under_default_limits_with_fields_in_slabs() {
    let options = DeviceOptions { style: Some(Style::Gpu), ..Default::default() };
    // With few bindings, passes along z go through windows. With many, they bind every slab.
    let devices = [true, false].map(|default_limits| {
        Device::open(&DeviceOptions { default_limits, ..options.clone() }).unwrap().with_checks(false)
    });
    let forcing = ("forcing", r#"{"power": 0.1, "k_max": 2}"#);
    let runs: [(&str, &[_], u64); 4] = [
        ("spectral", &[], 12_000),
        ("spectral", &[("solver.dealias", "phase-shift"), forcing], 12_000),
        ("compact", &[("solver.pressure", "iterative")], 12_000),
        ("channel", &[("solver.dealias", "true"), ("model", "wale")], 120_000),
    ];
    for (solver, settings, binding_bytes) in runs {
        let (case, plain) = (small(solver, settings), five_steps(&styled(Style::Cpu), solver, settings));
        for (mut device, is_limited) in devices.clone().into_iter().zip([true, false]) {
            device.binding_bytes = binding_bytes;
            let (program, _) = fit::plan(&case.spec, device.target(Precision::F32).unwrap()).unwrap();
            let copies = program.kernels().any(|(name, _)| name.contains("copy_rows"));
            assert!(program.target.slabs > 1 && (is_limited || !copies), "{solver}");
            let error = plain.relative_difference(&five_steps(&device, solver, settings));
            assert!(error < 1e-5, "{solver} {settings:?}: {error:e}");
        }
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

/// Every vendor's cards take 256 invocations, and WebGPU grants no more.
fn assert_fits_a_workgroup(program: &Program) {
    let fits = |text: &str| {
        let size = text.split("@workgroup_size(").nth(1).and_then(|rest| rest.split(')').next());
        assert!(size.unwrap().parse::<u32>().unwrap() <= 256, "{text}");
        false
    };
    translate::files_of(program, fits).unwrap();
}

#[test]
fn no_grid_asks_for_more_than_256_invocations() {
    for (name, grid) in [
        ("cbc", "1024"),
        ("cbc", "[64, 64, 768]"),
        ("cbc-compact", "[2048, 16, 768]"),
        ("channel-180-dealiased", "[192, 192, 385]"),
    ] {
        let case = Case::built_in(name).unwrap().with(&[("grid", grid)]).unwrap();
        assert_fits_a_workgroup(&fit::plan(&case.spec, Target::discrete_gpu(Precision::F32)).unwrap().0);
    }
}

/// Every kernel of the case translates to every language, and binds no more buffers than WebGPU grants.
fn assert_translates(case: &Case) {
    let (program, _) = fit::plan(&case.spec, Target::discrete_gpu(case.spec.precision)).unwrap();
    // Cases share most of their kernels, and each is translated once.
    static SEEN: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    let offered = Cell::new(0);
    let is_new = |text: &str| {
        offered.set(offered.get() + 1);
        SEEN.lock().unwrap().insert(text.to_owned())
    };
    assert_fits_a_workgroup(&program);
    let files = translate::files_of(&program, is_new).unwrap();
    let count =
        |extension: &str| files.iter().filter(|(name, bytes)| name.ends_with(extension) && !bytes.is_empty()).count();
    assert!(offered.get() > 10 && count(".spv") == count(".wgsl") && count(".hlsl") == count(".wgsl"));
    assert_eq!(count(".metal"), if case.spec.precision == Precision::F32 { count(".wgsl") } else { 0 });
    let most_buffers = files
        .iter()
        .filter(|(name, _)| name.ends_with(".wgsl"))
        .map(|(_, text)| String::from_utf8_lossy(text).matches("var<storage").count())
        .max();
    assert!(most_buffers <= Some(8), "{}", case.to_json());
}

/// With all that a run can ask for: with the closure's own flux, and with four scalars that have every other.
fn every_closure_translates(solver: &str, own: (&str, &str)) {
    let forcing = if ["channel", "wall"].contains(&solver) { "null" } else { r#"{"power": 0.1, "k_max": 2}"# };
    for model in every_model() {
        let case = small(solver, &[("model", &model), ("output.fields", "true"), ("forcing", forcing), own]);
        let scalar = |flux: &str| format!(r#"{{"prandtl": 1, "flux": {flux}}}"#);
        let four = [("scalars.a", "null"), ("scalars.b", "'dynamic'"), ("scalars.c", "'amd'"), ("scalars.d", "'none'")];
        let four = four.map(|(key, flux)| (key, scalar(flux)));
        let four = four.each_ref().map(|(key, value)| (*key, value.as_str()));
        assert_translates(&case.with(&four[..1]).unwrap());
        assert_translates(&case.with(&four).unwrap());
    }
}

#[test]
fn every_closure_translates_in_the_spectral_box() {
    every_closure_translates("spectral", ("solver.dealias", "padding"));
}

#[test]
fn every_closure_translates_under_phase_shifts() {
    every_closure_translates("spectral", ("solver.dealias", "phase-shift"));
}

#[test]
fn every_closure_translates_in_the_compact_box() {
    every_closure_translates("compact", ("solver.pressure", "iterative"));
}

#[test]
fn every_closure_translates_in_the_channel() {
    every_closure_translates("channel", ("solver.dealias", "false"));
}

#[test]
fn every_closure_translates_between_modelled_walls() {
    every_closure_translates("wall", ("solver.top", "wall"));
}

#[test]
fn other_grids_and_f64_translate() {
    for name in ["forced", "cbc-compact", "channel-180-dealiased"] {
        assert_translates(&Case::built_in(name).unwrap());
    }
    assert_translates(&small("spectral", &[("grid", "[8, 22, 8]")]));
    let forcing = ("forcing", r#"{"power": 0.1, "k_max": 2}"#);
    assert_translates(&small("spectral", &[("solver.dealias", "phase-shift"), ("solver.filter", "2"), forcing]));
    let seen = [("output.probes", "[[1, 1, 1]]"), ("output.planes", r#"[{"y": 1}]"#), ("output.fields", "true")];
    let forces = [("rotation", "[0, 0, 1]"), ("scalars.heat", r#"{"prandtl": 1, "buoyancy": 1}"#)];
    for (solver, forcing) in
        SOLVERS[..2].iter().flat_map(|own| [(own, super::forces::RANDOM), (own, r#"{"kind": "linear", "energy": 1}"#)])
    {
        assert_translates(&small(solver, &[&seen[..], &forces, &[("forcing", forcing)]].concat()));
    }
    assert_translates(&small("channel", &[&seen[..], &[("precision", "f64")]].concat()));
    assert_translates(&small("wall", &[("precision", "f64"), ("solver.top", "free-slip"), ("solver.dealias", "true")]));
}

#[test]
fn a_misspelt_field_is_an_error_at_its_line() {
    let mut recorder = Recorder::new(Target::discrete_gpu(Precision::F32));
    let velocity = recorder.lasting_fields([2; 3], "velocity");
    let products = recorder.lasting_fields([2; 3], "normal shaer");
    let kernel = Kernel::new("studies/apriori/products").reads("velocity", &velocity).writes("products", &products);
    recorder.dispatch(kernel, Domain::items(1));
    let error = translate::files(&recorder.finish().unwrap()).unwrap_err().to_string();
    let source = include_str!("../../../../shaders/studies/apriori/products.wgsl");
    let line = source.lines().position(|line| line.contains("store_products_shear")).unwrap() + 1;
    assert!(error.starts_with(&format!("shaders/studies/apriori/products.wgsl, line {line}: ")), "{error}");
}

#[test]
fn every_built_in_case_is_valid_and_gives_no_warning() {
    assert_eq!(builtin::cases().iter().filter(|(name, _)| name.starts_with("channel")).count(), 11);
    for (name, _) in builtin::cases() {
        assert_eq!(crate::case::remarks(&Case::built_in(name).unwrap()).warnings, Vec::<String>::new(), "{name}");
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

#[test]
fn lines_too_long_for_workgroup_memory_are_split() {
    let mut device = styled(Style::Gpu);
    device.workgroup_bytes = 100;
    let shifted = [("solver.dealias", "phase-shift")];
    let [whole, split] = [&styled(Style::Cpu), &device].map(|device| five_steps(device, "spectral", &shifted));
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
