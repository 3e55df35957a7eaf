//! Members with equal structures share the kernels of the first. So whatever changes a program must change the
//! structure.

use std::cell::OnceCell;
use std::collections::hash_map::Entry;
use std::collections::{BTreeSet, HashMap};
use std::io::Write;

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

/// A key of the schema.
struct DottedKey {
    name: String,
    /// The `kind` that it needs of its section, if any.
    variant: Option<&'static str>,
    kind: Kind,
}

/// Adds every key in and below a section. One scalar stands for all.
fn keys_under(section: &str, keys: &[Key], variant: Option<&'static str>, found: &mut Vec<DottedKey>) {
    for key in keys {
        let name = join(section, key.name);
        match key.kind {
            Kind::Section(inner) => keys_under(&name, inner, None, found),
            Kind::Named(inner) => keys_under(&join(&name, "heat"), inner, None, found),
            Kind::Variants => {
                for (variant, _, inner) in sections::variants(&name.replace(".heat", "")) {
                    found.push(DottedKey { name: join(&name, "kind"), variant: Some(variant), kind: Kind::Variants });
                    keys_under(&name, &inner, Some(variant), found);
                }
            }
            kind => found.push(DottedKey { name, variant, kind }),
        }
    }
}

fn path(name: &str) -> Value {
    json!(format!("{}/{name}", env!("CARGO_MANIFEST_DIR")))
}

/// Values to try for a key. Those that a case refuses are passed over.
fn candidates(key: &DottedKey, arrays: &[Value]) -> Vec<Value> {
    let name = &key.name;
    let listed = |text: &str| serde_json::from_str::<Vec<Value>>(text).unwrap();
    match (key.kind, name.rsplit('.').next().unwrap()) {
        (Kind::Variants, _) => vec![json!(key.variant)],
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
        (Kind::Special(_), "fields") => listed(r#"[true, {"variables": "u"}, {"variables": ["stress", "gradient"]}]"#),
        (Kind::Special(_), "histograms") => {
            listed(r#"[true, {"span": 3}, {"ranges": {"u": [0, 1]}}, {"bins": 8}, {"variables": "stress"}]"#)
        }
        (Kind::Special(_), "wall_velocity") => listed("[[[0, 0], [0, 0]], [[-1, 0], [1, 2]]]"),
        (Kind::Special(_), "walls") => {
            listed(r#"[[0, 1], [1, 3], [1, {"flux": 0}], [{"flux": 2}, 0], ["t", 1], ["2*t", 1], ["3*t", 0]]"#)
        }
        (Kind::Special(_), "source" | "x" | "y" | "z") => {
            listed(r#"[0, 1, "sin(z)", "2*sin(z)", "3*sin(z)", "3*sin(t)"]"#)
        }
        (Kind::Special(_), _) => listed(
            r#"[[0, 0, 0], [0, 0, 1], [1, 2, 0], [0, 1], [1, 3], [[0.5, 0.5, 0.5]], [[0.5, 0.25, 0.5]],
                [{"x": 0.5}], [{"x": 0.25}], [{"y": 0.5}], "zyx", "czyx", ["u", "v", "w"], [8, 8, 8], [3, 8, 8, 8],
                1, 0.5, "y", "float32", "uniform", "other"]"#,
        ),
        _ => panic!("give `{name}` some values to try"),
    }
}

/// The section with this kind, and with the keys that it must have.
fn with_kind(section: &str, kind: &str) -> Value {
    match (section, kind) {
        ("model", "custom") => serde_json::from_str(every_model().last().unwrap()).unwrap(),
        ("forcing", "linear") => json!({ "kind": kind, "power": 0.1 }),
        ("forcing", "formula") => json!({ "kind": kind }),
        ("forcing", _) => json!({ "kind": kind, "power": 0.1, "k_max": 2 }),
        ("initial", "spectrum") => json!({ "kind": kind, "table": "builtin:kolmogorov" }),
        ("scalars.heat.initial", "uniform" | "formula") => json!({ "kind": kind, "value": 1 }),
        (_, "field") => json!({ "kind": kind, "path": path("tests/data/inputs/box-xyz.npy") }),
        _ => json!({ "kind": kind }),
    }
}

/// A file of arrays for a custom closure.
fn arrays_file(folder: &tempfile::TempDir, value: f64) -> Value {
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
fn program_number(case: &Case) -> u64 {
    let target =
        Target { style: Style::Cpu, tuning: Tuning::usual(Style::Cpu), ..Target::discrete_gpu(case.spec.precision) };
    solver::plan(&case.spec.structure(), target).unwrap().0.number()
}

/// The first case that had some structure. It is planned only once a second one has come.
struct FirstOfStructure {
    case: Case,
    label: String,
    program: OnceCell<u64>,
}

/// Compares the program of each case with that of the first which had its structure.
#[derive(Default)]
struct ProgramComparer {
    firsts: HashMap<Structure, FirstOfStructure>,
    seen_cases: BTreeSet<String>,
    comparisons: usize,
}

impl ProgramComparer {
    fn check(&mut self, case: &Case, label: String) {
        if !self.seen_cases.insert(case.to_json()) {
            return;
        }
        match self.firsts.entry(case.spec.structure()) {
            Entry::Vacant(place) => {
                place.insert(FirstOfStructure { case: case.clone(), label, program: OnceCell::new() });
            }
            Entry::Occupied(place) => {
                let first = place.get();
                let is_same = *first.program.get_or_init(|| program_number(&first.case)) == program_number(case);
                assert!(is_same, "{label} has the structure of {}, but another program", first.label);
                self.comparisons += 1;
            }
        }
    }
}

/// The case with the variant of the section that the key needs, unless it refuses that.
fn with_variant_of(base: &Case, key: &DottedKey) -> Option<Case> {
    let Some(variant) = key.variant else { return Some(base.clone()) };
    let (section, _) = key.name.rsplit_once('.').unwrap_or_default();
    let present = base.resolved.pointer(&format!("/{}/kind", section.replace('.', "/")));
    if present == Some(&json!(variant)) {
        return Some(base.clone());
    }
    base.with(&[(section, &with_kind(section, variant).to_string())]).ok()
}

/// The values of a key that the case accepts, each with the case that it gives.
fn variations(base: &Case, key: &DottedKey, arrays: &[Value]) -> Vec<(Value, Case)> {
    let Some(start) = with_variant_of(base, key) else { return Vec::new() };
    let tries_all = matches!(key.kind, Kind::Choice(_) | Kind::Special(_));
    let mut accepted = Vec::new();
    for value in candidates(key, arrays) {
        if let Ok(case) = start.with(&[(&key.name, &value.to_string())]) {
            accepted.push((value, case));
        }
        if !tries_all && accepted.len() == MOST_NUMBERS {
            break;
        }
    }
    accepted
}

#[test]
fn whatever_key_is_varied_equal_structures_give_equal_programs() {
    let folder = tempfile::tempdir().unwrap();
    let arrays = [arrays_file(&folder, 1.0), arrays_file(&folder, 2.0)];
    let mut keys = Vec::new();
    keys_under("", &CASE, None, &mut keys);
    let heat = ("scalars.heat", r#"{"prandtl": 1}"#);
    let formula = ("initial", r#"{"kind": "spectrum", "formula": "pope", "velocity": 1, "k_peak": 2}"#);
    let custom_flux =
        json!({ "kind": "custom", "path": path("examples/scalar-flux.wgsl"), "parameters": { "prandtl": 1 } });
    let bases = [
        small("spectral", &[heat, ("output.fields", "true"), ("output.probes", "[[1, 1, 1]]")]),
        small("compact", &[heat, formula, ("model", &custom_flux.to_string())]),
        small("channel", &[heat, ("model", "smagorinsky")]),
        small("wall", &[heat]),
        small("wall", &[heat, ("rotation", "[0, 0, 1]"), ("solver.sponge", r#"{"from": 1, "rate": 1}"#)]),
    ];

    let mut comparer = ProgramComparer::default();
    let mut untried: BTreeSet<_> = keys.iter().map(|key| (&key.name, key.variant)).collect();
    for (number, base) in bases.iter().enumerate() {
        comparer.check(base, format!("case {number}"));
        for key in &keys {
            for (value, case) in variations(base, key, &arrays) {
                comparer.check(&case, format!("case {number} with {} = {value} under {:?}", key.name, key.variant));
                untried.remove(&(&key.name, key.variant));
            }
        }
    }
    assert!(untried.is_empty(), "no case took {untried:?}");
    assert!(comparer.comparisons > 200, "only {} cases shared a structure", comparer.comparisons);
}
