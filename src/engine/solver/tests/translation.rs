//! Every kernel translates to every language, and keeps within the limits of WebGPU.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::sync::Mutex;

use super::{BAND_FORCING, BOXES, KeyValue, PADDED, RANDOM_FORCING, SHIFTED, every_model, has_walls, small};
use crate::case::Case;
use crate::engine::fit;
use crate::gpu::precision::Precision;
use crate::gpu::{Domain, Kernel, Program, Recorder, Target, translate};

/// Every vendor's cards take 256 invocations, and WebGPU grants no more.
fn assert_fits_a_workgroup(program: &Program) {
    let check_without_translating = |text: &str| {
        let (_, rest) = text.split_once("@workgroup_size(").unwrap();
        let (size, _) = rest.split_once(')').unwrap();
        assert!(size.parse::<u32>().unwrap() <= 256, "{text}");
        false
    };
    translate::files_of(program, check_without_translating).unwrap();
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
    // Cases share most of their kernels, and each is translated once.
    static SEEN: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    let (program, _) = fit::plan(&case.spec, Target::discrete_gpu(case.spec.precision)).unwrap();
    assert_fits_a_workgroup(&program);
    let offered = Cell::new(0);
    let is_new = |text: &str| {
        offered.set(offered.get() + 1);
        SEEN.lock().unwrap().insert(text.to_owned())
    };
    let files = translate::files_of(&program, is_new).unwrap();
    assert!(offered.get() > 10);

    let count =
        |extension: &str| files.iter().filter(|(name, bytes)| name.ends_with(extension) && !bytes.is_empty()).count();
    let kernels = count(".wgsl");
    assert_eq!(count(".spv"), kernels);
    assert_eq!(count(".hlsl"), kernels);
    assert_eq!(count(".metal"), if case.spec.precision == Precision::F32 { kernels } else { 0 });
    for (name, text) in &files {
        if name.ends_with(".wgsl") {
            let buffers = String::from_utf8_lossy(text).matches("var<storage").count();
            assert!(buffers <= 8, "{}", case.to_json());
        }
    }
}

/// With all that a run can ask for: with the closure's own flux, and with four scalars that have every other.
fn every_closure_translates(solver: &str, form: KeyValue) {
    let forcing = if has_walls(solver) { "null" } else { BAND_FORCING };
    let four_scalars = [
        ("scalars.a", r#"{"prandtl": 1, "flux": null}"#),
        ("scalars.b", r#"{"prandtl": 1, "flux": 'dynamic'}"#),
        ("scalars.c", r#"{"prandtl": 1, "flux": 'amd'}"#),
        ("scalars.d", r#"{"prandtl": 1, "flux": 'none'}"#),
    ];
    for model in every_model() {
        let case = small(solver, &[("model", &model), ("output.fields", "true"), ("forcing", forcing), form]);
        assert_translates(&case.with(&four_scalars[..1]).unwrap());
        assert_translates(&case.with(&four_scalars).unwrap());
    }
}

#[test]
fn every_closure_translates_in_the_spectral_box() {
    every_closure_translates("spectral", PADDED);
}

#[test]
fn every_closure_translates_under_phase_shifts() {
    every_closure_translates("spectral", SHIFTED);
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
    assert_translates(&small("spectral", &[SHIFTED, ("solver.filter", "2"), ("forcing", BAND_FORCING)]));

    let outputs = [("output.probes", "[[1, 1, 1]]"), ("output.planes", r#"[{"y": 1}]"#), ("output.fields", "true")];
    let forces = [("rotation", "[0, 0, 1]"), ("scalars.heat", r#"{"prandtl": 1, "buoyancy": 1}"#)];
    for solver in BOXES {
        for forcing in [RANDOM_FORCING, r#"{"kind": "linear", "energy": 1}"#] {
            assert_translates(&small(solver, &[&outputs[..], &forces, &[("forcing", forcing)]].concat()));
        }
    }
    assert_translates(&small("channel", &[&outputs[..], &[("precision", "f64")]].concat()));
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
