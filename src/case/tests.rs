use serde_json::json;

use super::Case;
use crate::case::syntax::number;
use crate::engine::numerics::digits::tidy;

fn resolved(case: &str, settings: &[(&str, &str)]) -> serde_json::Value {
    Case::built_in(case).unwrap().with(settings).unwrap().resolved
}

#[test]
fn numbers_may_be_written_as_people_do() {
    let pi = std::f64::consts::PI;
    for (text, value) in
        [("4pi", 4.0 * pi), ("1/180", 1.0 / 180.0), ("2*pi/3", 2.0 * pi / 3.0), ("-π", -pi), ("1e-3", 1e-3)]
    {
        assert_eq!(number::real(text), Some(value));
    }
    assert!(["1/0", "nan", "", "pie"].iter().all(|text| number::real(text).is_none()));
    assert_eq!(tidy(3.0 * 0.1), 0.3);
    assert_eq!(tidy(f64::MAX), f64::MAX);
    assert_eq!(number::seconds("1.5h"), Ok(5400.0));
    assert_eq!(number::bytes("6G"), Ok(6 << 30));
}

#[test]
fn settings_replace_remove_and_exclude() {
    assert_eq!(resolved("cbc", &[("time.dt", "0.01")])["time"], json!({ "end": 0.65532, "dt": 0.01 }));
    assert!(resolved("channel-180", &[("solver.bulk_velocity", "15")])["solver"]["pressure_gradient"].is_null());
    assert_eq!(resolved("cbc", &[("model.constant", "0.1"), ("model", "smagorinsky")])["model"]["constant"], 0.1);
    assert!(resolved("forced", &[("forcing", "null")])["forcing"].is_null());
    assert_eq!(resolved("cbc", &[("forcing.power", "null")]), resolved("cbc", &[]));
    assert_eq!(resolved("cbc-compact", &[("model", "amd")])["model"]["constant"], 0.212);
}

#[test]
fn a_resolved_case_resolves_to_itself() {
    for (name, _) in super::builtin::cases() {
        let case = Case::built_in(name).unwrap();
        assert_eq!(Case::from_json(&case.to_json()).unwrap().resolved, case.resolved);
    }
}

#[test]
fn each_mistake_names_its_cure() {
    for (case, key, value, cure) in [
        ("cbc", "viscosity", "-1", "zero or a positive"),
        ("cbc", "grid", "38", "36 and 40"),
        ("cbc", "grid", "[32, 31, 32]", "even"),
        ("cbc", "model", "smagorinski", "`smagorinsky`"),
        ("cbc", "model.constant", "0.1", "goes with `model.kind` smagorinsky"),
        ("cbc", "end", "1", "`time.end`"),
        ("cbc", "forcng.power", "null", "`forcing`"),
        ("cbc", "initial.table", "absent.csv", "absent.csv"),
        ("channel-180", "solver.pressure_gradient", "null", "`solver.bulk_velocity`"),
        ("channel-180", "solver", r#"{"kind": "channel", "pressure_gradient": 1, "bulk_velocity": 1}"#, "Keep one"),
        ("channel-180", "statistics.start", "100", "Lower `statistics.start`"),
        ("channel-180", "grid", "[32, 32, 387]", "9 to 385"),
    ] {
        let error = Case::built_in(case).unwrap().with(&[(key, value)]).unwrap_err();
        assert_eq!(error.exit_code(), 2, "{key}={value}: {error}");
        assert!(error.to_string().contains(cure), "{key}={value}: {error}");
    }
}

#[test]
fn too_many_outputs_are_laid_at_the_key_that_gives_them() {
    let times = json!(Vec::from_iter(0..100_001)).to_string();
    for (key, value) in [("output.times", times.as_str()), ("output.every", "1e-7")] {
        let error = Case::built_in("cbc").unwrap().with(&[(key, value)]).unwrap_err().to_string();
        assert!(error.ends_with(&format!("`{key}`")), "{error}");
    }
}

#[test]
fn unwise_cases_get_a_warning() {
    for (case, key, value, warning) in [
        ("channel-180", "viscosity", "1/2000", "too coarse"),
        ("channel-180", "domain", "[1, 0.4, 2]", "too small"),
        ("cbc", "domain", "0.5588", "same units"),
        ("cbc", "model", "similarity", "unstable alone"),
        ("cbc", "time.cfl", "3", "0.55 is stable"),
    ] {
        let case = Case::built_in(case).unwrap().with(&[(key, value)]).unwrap();
        let warnings = super::remarks(&case).warnings;
        assert_eq!(warnings.len(), 1, "{warnings:?}");
        assert!(warnings[0].contains(warning), "{warnings:?}");
    }
}

#[test]
fn modelled_walls_take_longer_steps_unless_the_case_or_a_stored_run_has_its_own() {
    let case = Case::built_in("wall-2000").unwrap();
    let present = json!({ "end": 24.0, "cfl": 1.2, "capped": true, "least_speed": 0.25 });
    let former = json!({ "end": 24.0, "cfl": 0.8, "capped": true });
    assert_eq!(case.resolved["time"], present);
    assert_eq!(resolved("wall-2000", &[("time.cfl", "1.2")])["time"], json!({ "end": 24.0, "cfl": 1.2 }));
    assert_eq!(case.with_defaults_of(3).unwrap().resolved["time"], former);
    for time in [present, former] {
        let mut stored = case.resolved.clone();
        stored["time"] = time.clone();
        assert_eq!(case.continuing(&stored).unwrap().resolved["time"], time);
    }
}

#[test]
fn a_built_in_case_keeps_its_shortcuts_only_where_they_fit_and_no_stored_run_lacks_them() {
    let methods = |case: &Case| [case.resolved["solver"]["dealias"].clone(), case.resolved["model"]["refresh"].clone()];
    let fast = [json!("phase-shift"), json!("step")];
    let former = [json!("padding"), json!(null)];
    let case = Case::resolve(super::Document::load("forced".as_ref()).unwrap()).unwrap();
    let plain = Case::built_in("forced").unwrap();
    assert_eq!(methods(&case), fast);
    assert_eq!(methods(&plain), former);

    assert_eq!(methods(&case.with(&[("solver.truncation", "cubic"), ("model", "wale")]).unwrap()), former);
    assert_eq!(methods(&case.with_defaults_of(3).unwrap()), former);
    assert_eq!(methods(&case.continuing(&plain.resolved).unwrap()), former);
    assert_eq!(methods(&case.continuing(&case.resolved).unwrap()), fast);

    let chosen = case.with(&[("solver.dealias", "phase-shift"), ("model.refresh", "step")]).unwrap();
    assert_eq!(methods(&chosen.continuing(&plain.resolved).unwrap()), fast);
}
