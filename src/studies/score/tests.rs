use super::*;
use crate::engine::results::Summary;
use crate::engine::results::Table;

fn fingerprints(models: Value, settings: Vec<(String, Value)>, flows: Vec<String>) -> Vec<[String; 3]> {
    let plan = Plan { models: vec![models], settings, flows, ..Plan::default() };
    let heats = Scoring::new(&plan, None, Shard::WHOLE).unwrap().heats;
    let own = |heat: &Heat| [&heat.pools[0].label, heat.flow.name, &heat.pools[0].fingerprint].map(str::to_owned);
    heats.iter().map(own).collect()
}

#[test]
fn the_shipped_scores_are_those_of_every_closure_as_it_is_today() {
    let shipped: Vec<_> = library::outcomes().into_iter().map(|own| [own.model, own.flow, own.fingerprint]).collect();
    let today = fingerprints(ALL.into(), Vec::new(), Vec::new());
    let stale: Vec<_> = today.iter().filter(|own| !shipped.contains(own)).collect();
    assert!(stale.is_empty() && shipped.len() == today.len(), "run scripts/score-library.sh for these: {stale:?}");
}

#[test]
fn a_fingerprint_follows_the_code_and_the_constants() {
    let print = |model: &str, settings| fingerprints(model.into(), settings, vec!["decay".to_owned()])[0][2].clone();
    let with = |constant: f64| vec![("model.constant".to_owned(), constant.into())];
    assert_eq!(print("wale", Vec::new()), print("wale", with(0.5)));
    assert_ne!(print("wale", Vec::new()), print("wale", with(0.51)));
    let case = crate::Case::built_in("cbc").unwrap();
    let code = |model: &str| {
        let target = crate::gpu::Target::discrete_gpu(case.spec.precision);
        let program = crate::engine::fit::plan(&case.with(&[("model", model)]).unwrap().spec, target).unwrap().0;
        library::fingerprint(&flows::FLOWS[0], &case, &program)
    };
    assert_ne!(code("wale"), code("sigma"));
}

/// A run whose tables are the published data themselves, with some columns scaled.
fn copy_of_the_data(flow: &Flow, table: &str, columns: &[(&str, &str, f64)]) -> Run {
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/format-1/channel");
    let mut summary = Summary::read(&fixture).unwrap();
    summary.time = 15.0;
    summary.figures.set("re_tau", 1994.8);
    let case = crate::Case::resolve(flow.document(&"none".into()).unwrap()).unwrap();
    let known = super::flows::published(table).unwrap();
    let mut sheet = Table::default();
    for row in 0..known.column(columns[0].1).len() {
        sheet.push(columns.iter().map(|&(name, from, factor)| (name, factor * known.column(from)[row])));
    }
    let results =
        crate::Results { history: sheet.clone(), profiles: sheet, ..crate::Results::new(case.spec.clone(), summary) };
    Run::new(&fixture, &case, results)
}

#[test]
fn the_data_themselves_have_no_error_and_a_scaled_copy_has_its_own() {
    for (flow, table) in [(&flows::FLOWS[3], "builtin:moser1999-180"), (&flows::FLOWS[4], "builtin:lee-moser2015-2000")]
    {
        for factor in [1.0, 0.97] {
            let columns = [("z_plus", "z_plus", 1.0), ("u_plus", "u_plus", factor), ("u_plus_error", "u_plus", 0.0)];
            assert!(((flow.error)(&copy_of_the_data(flow, table, &columns)).unwrap() - (1.0 - factor)).abs() < 1e-12);
        }
    }
    let error = |share: f64| {
        let columns =
            [("time", "time", 1.0), ("dissipation", "decay_rate", 0.25), ("subgrid_dissipation", "decay_rate", share)];
        (flows::FLOWS[2].error)(&copy_of_the_data(&flows::FLOWS[2], "builtin:taylor-green-1600", &columns)).unwrap()
    };
    assert!(
        error(0.75) < 1e-12 && (error(0.95) / error(0.65) - 2.0).abs() < 1e-9 && (0.05..0.07).contains(&error(0.65))
    );
}
