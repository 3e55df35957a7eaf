//! One run into a folder, as a program or a front end asks for it.

use std::path::{Path, PathBuf};

use super::job::{self, Job};
use super::{Context, devices, session};
use crate::case::Case;
use crate::engine::numerics::digits::rounded;
use crate::engine::results::{Figures, Results, Status, Summary, Table};
use crate::error::Result;
use crate::files::results::{Run, files};
use crate::gpu::DeviceOptions;

/// The significant digits of the numbers in a table that is meant for the eye.
pub const SHOWN_DIGITS: usize = 6;

/// How a run has ended, and where its files are.
#[derive(Clone, Debug)]
pub struct RunOutcome {
    folder: PathBuf,
    summary: Summary,
    has_report: bool,
}

/// Runs a case into a folder, by default `runs/NAME`. The device is opened only if there is work left.
///
/// A run that diverges or must stop still has an outcome. [`RunOutcome::require_done`] makes an error of that.
pub fn run(case: Case, folder: Option<PathBuf>, device: &DeviceOptions, context: &Context) -> Result<RunOutcome> {
    let folder = folder.unwrap_or_else(|| files::default_folder(&case.spec.name));
    let has_report = !case.spec.output.is_lean();
    let job = Job::new(case, folder.clone(), String::new());
    let summary = session::run_alone(job, || devices::open(device, &context.console), context)?;
    Ok(RunOutcome { folder, summary, has_report })
}

impl RunOutcome {
    /// The folder with its results.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The file of its report. A run that keeps only its tables has none.
    pub fn report(&self) -> Option<PathBuf> {
        self.has_report.then(|| self.folder.join(files::REPORT))
    }

    /// Whether it has reached its end, has stopped early, or has diverged.
    pub fn status(&self) -> Status {
        self.summary.status
    }

    /// The headline numbers.
    pub fn figures(&self) -> &Figures {
        &self.summary.figures
    }

    /// Reads all its tables from the folder.
    pub fn read_results(&self) -> Result<Results> {
        let mut results = Run::read(&self.folder, self.summary.clone())?.results;
        results.probes = Table::read_newest(&self.folder.join(files::PROBES))?;
        Ok(results)
    }

    /// Rows of a name and a rounded value: the status, the time, the steps, and each figure that could be formed.
    pub fn overview(&self) -> Vec<Vec<String>> {
        let row = |name: &str, value: f64| vec![name.to_owned(), rounded(value, SHOWN_DIGITS)];
        let mut rows = vec![
            vec!["status".to_owned(), self.status().name().to_owned()],
            row("time", self.summary.time),
            row("steps", self.summary.steps.into()),
        ];
        for (name, value) in self.figures().iter() {
            if value.is_finite() {
                rows.push(row(name.as_str(), value));
            }
        }
        rows
    }

    /// An error, with its cure, unless the run has reached its end.
    pub fn require_done(&self) -> Result<()> {
        job::outcome(&self.summary)
    }
}
