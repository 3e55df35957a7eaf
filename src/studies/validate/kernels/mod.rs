//! Holds a device's kernels to stored figures, which the plans for a software adapter gave.
//!
//! Each trial runs alone and in a batch, with bounds checks and without, since each of those is other machine code.

mod outcome;
#[cfg(test)]
mod tests;
mod trials;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::LazyLock;
use std::time::Instant;

use rayon::prelude::*;

use super::{Check, Validation};
use crate::case::Case;
use crate::engine::numerics::digits::rounded;
use crate::error::{Error, Result};
use crate::files::results::files;
use crate::gpu::Device;
use outcome::{Figures, Kernels, Outcome};
use trials::{SOLVERS, Solver, Trial};

/// The largest difference in a part, over that part's root mean square.
const TOLERANCE: f64 = 1e-5;
const SOURCE: &str = "the software plans on lavapipe";
/// A failure lists this many kernels at most.
const MOST_SUSPECTS: usize = 6;

/// The figures of each part of each trial.
static STORED: LazyLock<BTreeMap<&str, BTreeMap<&str, Figures>>> = LazyLock::new(|| {
    let mut stored = BTreeMap::<_, BTreeMap<_, _>>::new();
    for line in include_str!("figures.csv").lines().skip(1) {
        if let [trial, part, size, signed_sum] = line.split(',').collect::<Vec<_>>()[..] {
            stored
                .entry(trial)
                .or_default()
                .insert(part, [size, signed_sum].map(|cell| cell.parse().unwrap_or(f64::NAN)));
        }
    }
    stored
});

/// One way to run a trial.
struct Manner {
    device: Device,
    is_checked: bool,
    is_batched: bool,
}

impl Manner {
    fn all(device: &Device) -> Vec<Self> {
        let both = |is_checked: bool| {
            let device = device.with_checks(is_checked);
            [false, true].map(|is_batched| Self { device: device.clone(), is_checked, is_batched })
        };
        [false, true].into_iter().flat_map(both).collect()
    }

    fn name(&self) -> String {
        let company = if self.is_batched { "in a batch" } else { "alone" };
        format!("{company}, {} bounds checks", if self.is_checked { "with" } else { "without" })
    }
}

/// How one trial went in one manner.
struct Finding {
    trial: String,
    manner: String,
    is_checked: bool,
    kernels: Kernels,
    /// The part that differs most and by how much, or why there is no result.
    difference: Result<(&'static str, f64)>,
}

impl Finding {
    /// `compare` gives the worst part of an outcome.
    fn of(trial: &Trial, case: &Case, manner: &Manner, compare: impl Fn(&Outcome) -> (&'static str, f64)) -> Self {
        let mut kernels = Kernels::new();
        let outcomes = outcome::run(&manner.device, case, manner.is_batched, &mut kernels);
        let difference = outcomes.map(|outcomes| worst(outcomes.iter().map(compare)));
        Self { trial: trial.name(), manner: manner.name(), is_checked: manner.is_checked, kernels, difference }
    }

    fn size(&self) -> f64 {
        self.difference.as_ref().map_or(f64::INFINITY, |(_, size)| *size)
    }

    fn holds(&self) -> bool {
        self.size() <= TOLERANCE
    }

    /// The kernels of a failure that are in no sound run. If it shares some of those with the other failures, only
    /// these.
    fn suspects(&self, all: &[Finding]) -> Vec<&str> {
        let alike = || all.iter().filter(|other| other.is_checked == self.is_checked);
        let is_cleared = |kernel: &&(String, u64)| alike().any(|other| other.holds() && other.kernels.contains(kernel));
        let failures_with = |kernel: &(String, u64)| alike().filter(|other| other.kernels.contains(kernel)).count();
        let uncleared: Vec<_> = self.kernels.iter().filter(|kernel| !is_cleared(kernel)).collect();
        let most = uncleared.iter().map(|kernel| failures_with(kernel)).max();
        let mut names: Vec<&str> = uncleared
            .into_iter()
            .filter(|kernel| Some(failures_with(kernel)) == most)
            .map(|(name, _)| name.as_str())
            .collect();
        names.dedup();
        names
    }

    fn complaint(&self, all: &[Finding]) -> String {
        let fault = match &self.difference {
            Ok((part, size)) => format!("its `{part}` differs by {}", rounded(*size, 2)),
            Err(error) => error.to_string(),
        };
        let kernels = match &self.suspects(all)[..] {
            [] => String::new(),
            [kernel] => format!(". Suspect the kernel {kernel}"),
            kernels if kernels.len() <= MOST_SUSPECTS => format!(". Suspect the kernels {}", kernels.join(", ")),
            kernels => format!(". None of its {} own kernels is in a sound trial", kernels.len()),
        };
        format!("{} ({}): {fault}{kernels}", self.trial, self.manner)
    }
}

/// The largest of some differences. NaN counts as infinite.
fn worst(differences: impl Iterator<Item = (&'static str, f64)>) -> (&'static str, f64) {
    let numbers = differences.map(|(part, size)| (part, if size.is_nan() { f64::INFINITY } else { size }));
    numbers.max_by(|left, right| left.1.total_cmp(&right.1)).unwrap_or(("outcome", f64::INFINITY))
}

/// The part of an outcome that is furthest from the trial's stored figures. One that either lacks is infinitely far.
fn beside_stored(trial: &Trial, outcome: &Outcome) -> (&'static str, f64) {
    let stored = STORED.get(trial.name().as_str());
    let parts = outcome.keys().chain(stored.into_iter().flat_map(BTreeMap::keys));
    worst(parts.flat_map(|&part| {
        let found = outcome.get(part).map_or([f64::NAN; 2], |values| outcome::figures(values));
        let expected = stored.and_then(|parts| parts.get(part)).copied().unwrap_or([f64::NAN; 2]);
        [0, 1].map(|figure| (part, (found[figure] - expected[figure]).abs() / expected[0].max(f64::MIN_POSITIVE)))
    }))
}

/// Writes the custom closure into `folder`, and resolves the solver's trials.
fn cases(solver: &'static Solver, folder: &Path) -> Result<Vec<(Trial, Case)>> {
    let custom_closure = folder.join("kernels.wgsl");
    files::create_folder(folder)?;
    files::write_bytes(&custom_closure, trials::CUSTOM_CLOSURE.as_bytes())?;
    solver.trials().into_iter().map(|trial| trial.case(&custom_closure).map(|case| (trial, case))).collect()
}

/// Runs the trials of a solver in every manner. Most of the time is the driver's compiler's, so threads share them out.
fn findings(validation: &Validation, solver: &'static Solver, manners: &[Manner]) -> Result<Vec<Finding>> {
    let device = &validation.device;
    let mut cases = cases(solver, &validation.folder)?;
    cases.retain(|(trial, case)| {
        let refusal = device.target(case.spec.precision).err();
        refusal
            .inspect(|error| validation.context.console.note(format!("{} is left out: {error}", trial.name())))
            .is_none()
    });
    let runs: Vec<_> = cases.iter().flat_map(|case| manners.iter().map(move |manner| (case, manner))).collect();
    let find = |&((trial, case), manner): &(&(Trial, Case), &Manner)| {
        // After the device has failed, every later run would be blamed too.
        let goes_on = device.health().is_ok() && !validation.context.must_stop(Instant::now());
        goes_on.then(|| Finding::of(trial, case, manner, |outcome| beside_stored(trial, outcome)))
    };
    Ok(if device.takes_threads() {
        runs.par_iter().filter_map(find).collect()
    } else {
        runs.iter().filter_map(find).collect()
    })
}

/// Adds a check for each solver, and one for each trial that fails.
fn add_checks(validation: &mut Validation, all: &[Finding]) {
    for solver in &SOLVERS {
        let of_solver: Vec<&Finding> = all.iter().filter(|finding| finding.trial.starts_with(solver.name)).collect();
        if let Some(largest) = of_solver.iter().map(|finding| finding.size()).max_by(f64::total_cmp) {
            let name = format!("{}: largest difference in {} runs", solver.name, of_solver.len());
            validation.add(Check::below(name, largest, TOLERANCE), SOURCE);
        }
    }
    let mut failures: Vec<&Finding> = all.iter().filter(|finding| !finding.holds()).collect();
    failures.dedup_by_key(|finding| &finding.trial);
    for failure in &failures {
        validation
            .add(Check::below(format!("{} ({})", failure.trial, failure.manner), failure.size(), TOLERANCE), SOURCE);
        validation.page.paragraph(&failure.complaint(all));
    }
    if let Some(first) = failures.first() {
        validation.context.console.warn(format!("the first trial that differs is the {}", first.complaint(all)));
    }
}

pub fn compare(validation: &mut Validation) -> Result<()> {
    let manners = Manner::all(&validation.device);
    let mut all = Vec::new();
    let mut progress = validation.context.console.progress("kernels");
    for (index, solver) in SOLVERS.iter().enumerate() {
        progress.report(index as f64 / SOLVERS.len() as f64, solver.name);
        all.extend(findings(validation, solver, &manners)?);
    }
    drop(progress);
    add_checks(validation, &all);
    if validation.context.must_stop(Instant::now()) {
        return Err(Error::new(
            crate::ErrorKind::Stopped,
            "stopped before the last trial. The set `kernels` always starts afresh",
        ));
    }
    validation.device.health()
}
