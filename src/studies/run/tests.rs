use std::sync::atomic::Ordering;

use super::Context;
use super::job::Job;
use super::session::{run_alone, run_for_results};
use crate::case::Case;
use crate::engine::results::Summary;
use crate::files::results::folder::Mode;
use crate::testing;

fn short_case() -> Case {
    Case::built_in("forced").unwrap().with(&[("grid", "8"), ("time.end", "0.1")]).unwrap()
}

#[test]
fn a_signal_calls_off_a_force_before_it_replaces_anything() {
    let folder = tempfile::tempdir().unwrap();
    let device = testing::device();
    let job = Job::new(short_case(), folder.path().into(), String::new());
    let context = Context { mode: Mode::Force, ..Context::default() };
    run_alone(job.clone(), || Ok(device.clone()), &context).unwrap();

    context.interrupted.store(true, Ordering::Relaxed);
    let error = run_alone(job, || Ok(device.clone()), &context).unwrap_err();
    assert_eq!(error.exit_code(), 75);
    assert_eq!(Summary::read(folder.path()).unwrap().time, 0.1);
}

#[test]
fn a_run_hands_over_the_results_that_a_resume_reads() {
    let folder = tempfile::tempdir().unwrap();
    let job = Job::new(short_case(), folder.path().into(), String::new());
    let context = Context { mode: Mode::Resume, ..Context::default() };
    let handed_over = run_for_results(job.clone(), || Ok(testing::device()), &context).unwrap();
    let read = run_for_results(job, || panic!("no work is left"), &context).unwrap();

    assert!(!handed_over.spectra.rows().is_empty());
    assert_eq!(handed_over.label, read.label);
    assert_eq!(handed_over.summary.to_json(), read.summary.to_json());
    // As text, an empty cell is equal to another.
    assert_eq!(format!("{:?}", handed_over.tables()), format!("{:?}", read.tables()));
}
