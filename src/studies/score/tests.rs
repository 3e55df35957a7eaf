use serde_json::Value;

use super::*;
use crate::case::Case;
use crate::engine::fit;
use crate::engine::measurement::{ColumnName, figures, history, profiles, references};
use crate::engine::results::{Results, Summary, Table};
use crate::gpu::Target;

/// The closure's label, the flow's name and the fingerprint of each sweep.
fn fingerprints(plan: &ScoringPlan) -> Vec<[String; 3]> {
    let mut fingerprints = Vec::new();
    for sweep in Scoring::new(plan, None, Shard::WHOLE).unwrap().sweeps {
        let pool = &sweep.pools[0];
        fingerprints.push([pool.label.clone(), sweep.flow.name.to_owned(), pool.fingerprint.clone()]);
    }
    fingerprints
}

#[test]
fn the_shipped_scores_are_those_of_every_closure_as_it_is_today() {
    let results = library::results().into_iter();
    let shipped: Vec<_> = results.map(|result| [result.model, result.flow, result.fingerprint]).collect();
    let today = fingerprints(&ScoringPlan { models: vec![ALL.into()], ..ScoringPlan::default() });
    let stale: Vec<_> = today.iter().filter(|fingerprint| !shipped.contains(fingerprint)).collect();
    assert!(stale.is_empty() && shipped.len() == today.len(), "run scripts/score-library.sh for these: {stale:?}");
}

fn fingerprint_of_wale(settings: Vec<(String, Value)>) -> String {
    let plan = ScoringPlan { models: vec!["wale".into()], flows: vec!["decay".to_owned()], settings, vary: Vec::new() };
    let [_, _, fingerprint] = fingerprints(&plan).remove(0);
    fingerprint
}

#[test]
fn a_fingerprint_follows_the_code_and_the_constants() {
    let with_constant = |constant: f64| fingerprint_of_wale(vec![("model.constant".to_owned(), constant.into())]);
    let by_default = fingerprint_of_wale(Vec::new());
    assert_eq!(by_default, with_constant(0.5));
    assert_ne!(by_default, with_constant(0.51));

    let case = Case::built_in("cbc").unwrap();
    let with_code_of = |model: &str| {
        let spec = case.with(&[("model", model)]).unwrap().spec;
        let (program, _) = fit::plan(&spec, Target::discrete_gpu(spec.precision)).unwrap();
        library::fingerprint(&FLOWS[0], &case, &program)
    };
    assert_ne!(with_code_of("wale"), with_code_of("sigma"));
}

fn scaled(table: &Table, column: impl Into<ColumnName>, factor: f64) -> Vec<f64> {
    table.values(column).unwrap().iter().map(|value| factor * value).collect()
}

/// The flow's error for a run that has this table as its history and as its profiles.
fn error_of(flow: &StandardFlow, table: Table) -> f64 {
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/format-1/channel");
    let mut summary = Summary::read(&fixture).unwrap();
    summary.time = 15.0;
    summary.figures.set(figures::RE_TAU, 1994.8);
    let case = Case::resolve(flow.document(&"none".into()).unwrap()).unwrap();
    let mut results = Results::new(case.spec.clone(), summary);
    results.history = table.clone();
    results.profiles = table;
    (flow.error)(&Run::new(&fixture, &case, results)).unwrap()
}

#[test]
fn the_published_velocities_have_no_error_and_a_scaled_copy_has_its_own() {
    for (flow, source) in [(&FLOWS[3], "builtin:moser1999-180"), (&FLOWS[4], "builtin:lee-moser2015-2000")] {
        let known = flows::published(source).unwrap();
        for factor in [1.0, 0.97] {
            let mut copy = Table::default();
            copy.set_column(profiles::Z_PLUS, scaled(&known, profiles::Z_PLUS, 1.0));
            copy.set_column(profiles::U_PLUS, scaled(&known, profiles::U_PLUS, factor));
            copy.set_column(profiles::U_PLUS.error(), scaled(&known, profiles::U_PLUS, 0.0));
            assert!((error_of(flow, copy) - (1.0 - factor)).abs() < 1e-12);
        }
    }
}

#[test]
fn the_published_dissipation_has_no_error_and_a_scaled_copy_has_its_own() {
    let known = flows::published("builtin:taylor-green-1600").unwrap();
    let error = |subgrid_share: f64| {
        let mut copy = Table::default();
        copy.set_column(history::TIME, scaled(&known, history::TIME, 1.0));
        copy.set_column(history::DISSIPATION, scaled(&known, references::DECAY_RATE, 0.25));
        copy.set_column(history::SUBGRID_DISSIPATION, scaled(&known, references::DECAY_RATE, subgrid_share));
        error_of(&FLOWS[2], copy)
    };
    assert!(error(0.75) < 1e-12);
    assert!((error(0.95) / error(0.65) - 2.0).abs() < 1e-9);
    assert!((0.05..0.07).contains(&error(0.65)));
}
