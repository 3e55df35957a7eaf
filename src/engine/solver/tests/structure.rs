//! Members with equal structures share the kernels of the first. So whatever changes a program must change the
//! structure.

use std::cell::OnceCell;
use std::collections::hash_map::Entry;
use std::collections::{BTreeSet, HashMap};

use serde_json::{Value, json};

use super::{every_model, small};
use crate::case::Case;
use crate::case::sections::{self, CASE};
use crate::case::syntax::keys::{Key, Kind, join};
use crate::engine::solver;
use crate::engine::structure::Structure;
use crate::gpu::{Style, Target, Tuning};

/// How many values are tried for a key that has no list of choices.
const MOST_NUMBERS: usize = 3;

/// Every dotted key of the schema, each with the `kind` that it needs of its section, if any. One scalar stands for
/// all.
fn keys_under(
    section: &str,
    keys: &[Key],
    kind: Option<&'static str>,
    found: &mut Vec<(String, Option<&'static str>, Kind)>,
) {
    for key in keys {
        let name = join(section, key.name);
        match key.kind {
            Kind::Section(inner) => keys_under(&name, inner, None, found),
            Kind::Named(inner) => keys_under(&join(&name, "heat"), inner, None, found),
            Kind::Variants => {
                for (kind, _, inner) in sections::variants(&name.replace(".heat", "")) {
                    found.push((join(&name, "kind"), Some(kind), Kind::Variants));
                    keys_under(&name, &inner, Some(kind), found);
                }
            }
            other => found.push((name, kind, other)),
        }
    }
}

fn path(name: &str) -> Value {
    json!(format!("{}/{name}", env!("CARGO_MANIFEST_DIR")))
}

/// Values to try for a key. Those that a case refuses are passed over.
fn candidates(name: &str, kind: Kind, arrays: &[Value]) -> Vec<Value> {
    let listed = |text: &str| serde_json::from_str::<Vec<Value>>(text).unwrap();
    match (kind, name.rsplit('.').next().unwrap()) {
        (Kind::Choice(choices), _) => choices.iter().map(|choice| json!(choice)).collect(),
        (Kind::Among(values), _) => values.iter().map(|value| json!(value)).collect(),
        (Kind::Flag, _) => listed("[true, false]"),
        (Kind::Real | Kind::NonNegative | Kind::Positive | Kind::PositiveOrInfinite, _) => {
            listed(r#"[0, "inf", 0.3, 2.5, 0.01, 1.5]"#)
        }
        (Kind::Whole(_) | Kind::Column, _) => listed("[1, 2, 3]"),
        (Kind::Duration, _) => listed(r#"["1s"]"#),
        (Kind::Grid, _) => listed("[[10, 8, 17], [8, 10, 12], [8, 8, 10]]"),
        (Kind::Lengths, _) => listed("[[4, 2, 4], [2, 2, 2], [7, 6, 5], 5]"),
        (Kind::Reals, _) => listed("[[0.1], [5, 20]]"),
        (Kind::Parameters, _) => listed(r#"[{"c": 0.2}, {"a": 1, "c": 0.2}]"#),
        (Kind::References, _) => listed(r#"[["builtin:cbc1971"]]"#),
        (Kind::Path, "table") => listed(r#"["builtin:cbc1971"]"#),
        (Kind::Path, "data") => arrays.to_vec(),
        (Kind::Special(_), "path") => vec![path("tests/data/inputs/box-xyz.npy"), json!(["u.npy", "v.npy", "w.npy"])],
        (Kind::Path, _) => ["examples/scalar-flux.wgsl", "tests/data/inputs/box-xyz.npy"].map(path).to_vec(),
        (Kind::Text, _) => listed(r#"["other"]"#),
        (Kind::Special(_), _) => listed(
            r#"[[0, 0, 0], [0, 0, 1], [1, 2, 0], [0, 1], [1, 3], [[0.5, 0.5, 0.5]], [[0.5, 0.25, 0.5]], [{"x": 0.5}], [{"x": 0.25}],
                [{"y": 0.5}], "zyx", "czyx", ["u", "v", "w"], [8, 8, 8], [3, 8, 8, 8], 1, 0.5, "y", "float32", "uniform", "other"]"#,
        ),
        _ => panic!("give `{name}` some values to try"),
    }
}

/// The section with this kind, and with the keys that it must have.
fn with_kind(section: &str, kind: &str) -> Value {
    match (section, kind) {
        ("model", "custom") => serde_json::from_str(every_model().last().unwrap()).unwrap(),
        ("forcing", "linear") => json!({ "kind": kind, "power": 0.1 }),
        ("forcing", _) => json!({ "kind": kind, "power": 0.1, "k_max": 2 }),
        ("initial", "spectrum") => json!({ "kind": kind, "table": "builtin:kolmogorov" }),
        ("scalars.heat.initial", "uniform") => json!({ "kind": kind, "value": 1 }),
        (_, "field") => json!({ "kind": kind, "path": path("tests/data/inputs/box-xyz.npy") }),
        _ => json!({ "kind": kind }),
    }
}

/// A file of arrays for a custom closure.
fn arrays_file(folder: &tempfile::TempDir, value: f64) -> Value {
    use std::io::Write;
    let file = folder.path().join(format!("{value}.npz"));
    let mut archive = zip::ZipWriter::new(std::fs::File::create(&file).unwrap());
    archive.start_file("weights.npy", zip::write::SimpleFileOptions::default()).unwrap();
    let header = "{'descr': '<f8', 'fortran_order': False, 'shape': (16,), }\n";
    let start = [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()].concat();
    archive.write_all(&[start, value.to_le_bytes().repeat(16)].concat()).unwrap();
    archive.finish().unwrap();
    json!(file)
}

/// The number of the program with which a software adapter would run the case. It is the quickest to plan.
fn program(case: &Case) -> u64 {
    let target =
        Target { style: Style::Cpu, tuning: Tuning::usual(Style::Cpu), ..Target::discrete_gpu(case.spec.precision) };
    solver::plan(&case.spec.structure(), target).unwrap().0.number()
}

#[test]
fn whatever_key_is_varied_equal_structures_give_equal_programs() {
    let folder = tempfile::tempdir().unwrap();
    let arrays = [1.0, 2.0].map(|value| arrays_file(&folder, value));
    let mut keys = Vec::new();
    keys_under("", &CASE, None, &mut keys);
    let heat = ("scalars.heat", r#"{"prandtl": 1}"#);
    let formula = ("initial", r#"{"kind": "spectrum", "formula": "pope", "velocity": 1, "k_peak": 2}"#);
    let own_flux =
        json!({ "kind": "custom", "path": path("examples/scalar-flux.wgsl"), "parameters": { "prandtl": 1 } });
    let bases = [
        small("spectral", &[heat, ("output.fields", "true")]),
        small("compact", &[heat, formula, ("model", &own_flux.to_string())]),
        small("channel", &[heat, ("model", "smagorinsky")]),
        small("wall", &[heat]),
    ];
    // The first case of each structure is planned only once a second one has come.
    let mut firsts = HashMap::<Structure, (Case, String, OnceCell<u64>)>::new();
    let mut seen = BTreeSet::new();
    let mut shared = 0;
    let mut check = |case: &Case, change: String| {
        if !seen.insert(case.to_json()) {
            return;
        }
        match firsts.entry(case.spec.structure()) {
            Entry::Vacant(place) => drop(place.insert((case.clone(), change, OnceCell::new()))),
            Entry::Occupied(place) => {
                let (first, first_change, first_program) = place.get();
                let is_same = *first_program.get_or_init(|| program(first)) == program(case);
                assert!(is_same, "{change} has the structure of {first_change}, but another program");
                shared += 1;
            }
        }
    };
    let mut varied = BTreeSet::new();
    for (number, base) in bases.iter().enumerate() {
        check(base, format!("case {number}"));
        for (name, kind, key_kind) in &keys {
            let (section, _) = name.rsplit_once('.').unwrap_or_default();
            let chosen = kind.filter(|kind| {
                base.resolved.pointer(&format!("/{}/kind", section.replace('.', "/"))) != Some(&json!(kind))
            });
            let chosen = chosen.map(|kind| with_kind(section, kind).to_string());
            let Ok(start) = base.with(chosen.as_deref().map(|value| (section, value)).as_slice()) else { continue };
            let values = if matches!(key_kind, Kind::Variants) {
                vec![json!(kind)]
            } else {
                candidates(name, *key_kind, &arrays)
            };
            let accepted =
                values.iter().filter_map(|value| Some((value, start.with(&[(name, &value.to_string())]).ok()?)));
            let most = if matches!(key_kind, Kind::Choice(_) | Kind::Special(_)) { usize::MAX } else { MOST_NUMBERS };
            for (value, case) in accepted.take(most) {
                check(&case, format!("case {number} with {name} = {value} under {kind:?}"));
                varied.insert((name, kind));
            }
        }
    }
    let untried: Vec<_> = keys.iter().map(|(name, kind, _)| (name, kind)).filter(|key| !varied.contains(key)).collect();
    assert!(untried.is_empty() && shared > 200, "{shared} cases shared a structure, and no case took {untried:?}");
}
