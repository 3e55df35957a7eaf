//! Holds a device's kernels to stored figures, which the plans for a software adapter gave.
//!
//! Each trial runs alone and in a batch, with bounds checks and without, since each of those is other machine code.

mod finding;
mod outcome;
mod stored;
#[cfg(test)]
mod tests;
mod trials;

use std::path::Path;
use std::time::Instant;

use rayon::prelude::*;

use super::{FigureCheck, Validation};
use crate::case::Case;
use crate::error::{Error, ErrorKind, Result};
use crate::files::results::files;
use finding::{Manner, TrialFinding};
use stored::beside_stored;
use trials::{KernelTrial, SOLVERS, TrialSolver};

/// The largest difference in a part, over that part's root mean square.
const TOLERANCE: f64 = 1e-5;
const SOURCE: &str = "the software plans on lavapipe";

pub fn compare(validation: &mut Validation) -> Result<()> {
    let manners = Manner::all(&validation.device);
    let mut findings = Vec::new();
    let mut progress = validation.context.console.progress("kernels");
    for (index, solver) in SOLVERS.iter().enumerate() {
        progress.report(index as f64 / SOLVERS.len() as f64, solver.name);
        findings.extend(run_trials(validation, solver, &manners)?);
    }
    drop(progress);
    add_checks(validation, &findings);
    if validation.context.must_stop(Instant::now()) {
        let message = "stopped before the last trial. The set `kernels` always starts afresh";
        return Err(Error::new(ErrorKind::Stopped, message));
    }
    validation.device.health()
}

/// Writes the custom closure into `folder`, and resolves the solver's trials.
fn cases(solver: &'static TrialSolver, folder: &Path) -> Result<Vec<(KernelTrial, Case)>> {
    let custom_closure = folder.join("kernels.wgsl");
    files::create_folder(folder)?;
    files::write_bytes(&custom_closure, trials::CUSTOM_CLOSURE.as_bytes())?;
    let mut cases = Vec::new();
    for trial in solver.trials() {
        let case = trial.case(&custom_closure)?;
        cases.push((trial, case));
    }
    Ok(cases)
}

/// Runs the trials of a solver in every manner. Most of the time is the driver's compiler's, so threads share them out.
fn run_trials(validation: &Validation, solver: &'static TrialSolver, manners: &[Manner]) -> Result<Vec<TrialFinding>> {
    let device = &validation.device;
    let cases = cases(solver, &validation.folder)?;
    let mut runs = Vec::new();
    for (trial, case) in &cases {
        if let Err(error) = device.target(case.spec.precision) {
            validation.context.console.note(format!("{} is left out: {}", trial.name(), error.message()));
            continue;
        }
        for manner in manners {
            runs.push((trial, case, manner));
        }
    }

    let run = |&(trial, case, manner): &(&KernelTrial, &Case, &Manner)| {
        // After the device has failed, every later run would be blamed too.
        if device.health().is_err() || validation.context.must_stop(Instant::now()) {
            return None;
        }
        Some(TrialFinding::of(trial, case, manner, |outcome| beside_stored(trial, outcome)))
    };
    if device.takes_threads() {
        Ok(runs.par_iter().filter_map(run).collect())
    } else {
        Ok(runs.iter().filter_map(run).collect())
    }
}

/// Adds a check for each solver, and one for each trial that fails.
fn add_checks(validation: &mut Validation, findings: &[TrialFinding]) {
    for solver in &SOLVERS {
        let of_solver = findings.iter().filter(|finding| finding.trial.starts_with(solver.name));
        let sizes: Vec<f64> = of_solver.map(TrialFinding::size).collect();
        if let Some(largest) = sizes.iter().copied().max_by(f64::total_cmp) {
            let name = format!("{}: largest difference in {} runs", solver.name, sizes.len());
            validation.add(FigureCheck::below(name, largest, TOLERANCE), SOURCE);
        }
    }

    // A trial that fails in several manners is named once.
    let mut failures: Vec<&TrialFinding> = findings.iter().filter(|finding| !finding.holds()).collect();
    failures.dedup_by_key(|finding| &finding.trial);
    for failure in &failures {
        validation.add(FigureCheck::below(failure.name(), failure.size(), TOLERANCE), SOURCE);
        validation.page.paragraph(&failure.complaint(findings));
    }
    if let Some(first) = failures.first() {
        validation.context.console.warn(format!("the first trial that differs is the {}", first.complaint(findings)));
    }
}
