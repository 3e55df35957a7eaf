//! What a member leaves in memory when it ends. It has the very values that its files would give, so that it makes no
//! difference which process ran a member.

use crate::engine::results::{Summary, Table};
use crate::error::with_flags;
use crate::files::results::Run;
use crate::studies::run::job::Job;

pub struct Handover {
    /// The job's number in its sweep.
    pub member: usize,
    pub summary: Summary,
    /// Only of a job that keeps its results.
    pub run: Option<Run>,
}

/// A file has no infinity, only an empty cell.
fn finite_or_nan(value: f64) -> f64 {
    if value.is_finite() { value } else { f64::NAN }
}

fn summary_as_stored(mut summary: Summary) -> Summary {
    summary.warnings = summary.warnings.iter().map(|warning| with_flags(warning)).collect();
    summary.message = summary.message.as_deref().map(with_flags);
    summary.figures = summary.figures.iter().map(|(name, value)| (name, finite_or_nan(value))).collect();
    summary
}

fn run_as_stored(mut run: Run) -> Run {
    run.results.summary = summary_as_stored(run.results.summary);
    // The section and the probes are not among what is read back.
    run.section = None;
    run.probes = Table::default();
    for (_, table) in run.tables_mut() {
        for value in table.rows.iter_mut().flatten() {
            // A table's file gives a zero no sign.
            *value = if *value == 0.0 { 0.0 } else { finite_or_nan(*value) };
        }
    }
    run
}

impl Handover {
    pub fn of_summary(job: &Job, summary: Summary) -> Self {
        Self { member: job.member, summary: summary_as_stored(summary), run: None }
    }

    /// From a run whose files have all been written.
    pub fn of_run(job: &Job, run: Run) -> Self {
        if !job.keeps_results {
            return Self::of_summary(job, run.results.summary);
        }
        let run = run_as_stored(run);
        Self { member: job.member, summary: run.summary.clone(), run: Some(run) }
    }
}
