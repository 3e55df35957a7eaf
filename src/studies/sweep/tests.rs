use std::path::Path;
use std::sync::atomic::Ordering;

use super::{Sweep, parse_variations};
use crate::case::Case;
use crate::engine::results::Summary;
use crate::files::results::files;
use crate::files::results::folder::Mode;
use crate::studies::run::job::Job;
use crate::studies::run::shard::Shard;
use crate::studies::run::{Context, session};
use crate::testing;

fn short_case() -> Case {
    Case::built_in("forced").unwrap().with(&[("grid", "8"), ("time.end", "0.1")]).unwrap()
}

fn two_seeds(folder: &Path, mode: Mode) -> Sweep {
    let seeds = parse_variations(&["initial.seed=0..2".to_owned()]).unwrap();
    Sweep::new(&short_case().document, &[], seeds, Some(folder), Shard::WHOLE, mode).unwrap()
}

#[test]
fn a_signal_calls_off_a_force_before_it_replaces_anything() {
    let folder = tempfile::tempdir().unwrap();
    let context = Context { mode: Mode::Force, ..Context::default() };
    let job = Job::new(short_case(), folder.path().into(), String::new());
    session::run_alone(job, || Ok(testing::device()), &context).unwrap();

    context.interrupted.store(true, Ordering::Relaxed);
    let outcome = two_seeds(folder.path(), Mode::Force).run(|| Ok(vec![testing::device()]), &context);
    assert_eq!(outcome.err().unwrap().exit_code(), 75);
    assert_eq!(Summary::read(folder.path()).unwrap().time, 0.1);
}

#[test]
fn kept_results_are_those_of_the_folder_and_do_not_need_it() {
    let folder = tempfile::tempdir().unwrap();
    let mut sweep = two_seeds(folder.path(), Mode::Fresh);
    sweep.keep_results();
    sweep.run(|| Ok(vec![testing::device()]), &Context::default()).unwrap();

    let read = two_seeds(folder.path(), Mode::Resume).take_results(1).unwrap();
    std::fs::remove_dir_all(files::member_folder(folder.path(), 1)).unwrap();
    let kept = sweep.take_results(1).unwrap();
    assert_eq!(kept.label, read.label);
    assert_eq!(kept.summary.to_json(), read.summary.to_json());
    // As text, an empty cell is equal to another.
    assert_eq!(format!("{:?}", kept.tables()), format!("{:?}", read.tables()));
}

#[test]
fn a_sweep_that_does_not_ask_keeps_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let mut sweep = two_seeds(folder.path(), Mode::Fresh);
    sweep.run(|| Ok(vec![testing::device()]), &Context::default()).unwrap();
    assert!(sweep.kept.is_empty());
}

#[test]
fn a_comma_in_a_formula_parts_no_values() {
    for (values, expected) in [
        ("max(min(x, 1), 0), sin(x),2", serde_json::json!(["max(min(x, 1), 0)", "sin(x)", 2])),
        ("a(.npy,b.npy", serde_json::json!(["a(.npy", "b.npy"])),
    ] {
        let definition = parse_variations(&[format!("key={values}")]).unwrap();
        assert_eq!(serde_json::Value::from(definition.vary[0].values.clone()), expected);
    }
}
