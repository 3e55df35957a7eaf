//! A validation from end to end: its plan, the loop over its sets, its report and its results.

use std::path::PathBuf;

use serde_json::Value;

use super::sets::{self, DEFAULT_SET, ValidationSet};
use super::{FigureCheck, Validation, Verdict};
use crate::error::{Error, Result};
use crate::files::report::page;
use crate::files::results::files;
use crate::gpu::Device;
use crate::studies::run::Context;

/// Which sets of reference cases to run, and where.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ValidationPlan {
    sets: Vec<&'static ValidationSet>,
    /// The folder for the runs and the report. By default it is `runs/validate-ADAPTER-BACKEND`.
    pub folder: Option<PathBuf>,
    /// Dotted keys to change in every turbulent case, each with its value.
    pub settings: Vec<(String, Value)>,
    /// Whether the long sets run from their start. Otherwise they go on from what the folder holds.
    pub force: bool,
}

impl ValidationPlan {
    /// A plan for the sets of these names, where `all` stands for every set. An unknown name is an error.
    pub fn new(sets: &[impl AsRef<str>]) -> Result<Self> {
        let names: Vec<&str> = sets.iter().map(AsRef::as_ref).collect();
        Ok(Self { sets: sets::choose(&names)?, folder: None, settings: Vec::new(), force: false })
    }

    fn sets_that_start_afresh(&self) -> Vec<&'static str> {
        let names = self.sets.iter().map(|set| set.name);
        names.filter(|name| self.force || *name == DEFAULT_SET).collect()
    }
}

/// What a validation has found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ValidationResults {
    /// Every figure, in the order in which it was found.
    pub checks: Vec<FigureCheck>,
    /// The HTML page that shows the figures and the runs.
    pub report: PathBuf,
}

impl ValidationResults {
    /// The number of figures that have this verdict.
    pub fn count(&self, verdict: Verdict) -> usize {
        self.checks.iter().filter(|check| check.verdict == verdict).count()
    }

    /// An error if any figure is out of its tolerance.
    pub fn require_no_miss(&self) -> Result<()> {
        if self.count(Verdict::Misses) > 0 {
            return Err(Error::failed("each figure marked MISS above is out of tolerance"));
        }
        Ok(())
    }
}

/// Runs the plan's sets on a device, and writes the report. A figure that misses, or a run that diverges, is no error.
///
/// As each part of a set ends, `show_table` is given its tables as rows of text, of which the first is the header. The
/// context's mode is not used, since the plan says which runs start afresh.
pub fn run(
    plan: &ValidationPlan,
    device: &Device,
    context: &Context,
    mut show_table: impl FnMut(&[Vec<String>]) -> Result<()>,
) -> Result<ValidationResults> {
    let folder = plan.folder.clone().unwrap_or_else(|| default_folder(device));
    let report = page::page_path(folder.join(files::REPORT), None)?;
    let mut validation = Validation::new(device.clone(), context, folder, plan.settings.clone());
    validation.start_afresh(&plan.sets_that_start_afresh());
    let outcome = plan.sets.iter().try_for_each(|set| run_set(&mut validation, set, &mut show_table));

    // The report is written after an error too, with the figures so far.
    validation.page.heading("Figures");
    validation.page.table(&FigureCheck::table(&validation.checks));
    validation.page.write(&report, &format!("Validation on {}", device.name()))?;
    outcome?;
    Ok(ValidationResults { checks: validation.checks, report })
}

fn run_set(
    validation: &mut Validation,
    set: &ValidationSet,
    show_table: &mut impl FnMut(&[Vec<String>]) -> Result<()>,
) -> Result<()> {
    validation.begin_set(set.name);
    for part in set.parts {
        let checks_before = validation.checks.len();
        let outcome = part(validation);
        let outcome = validation.unless_diverged(set.name, outcome);

        // What the part has found is shown before its error ends the validation.
        let new_checks = &validation.checks[checks_before..];
        if !new_checks.is_empty() {
            show_table(&FigureCheck::table(new_checks))?;
        }
        for table in validation.tables.drain(..) {
            show_table(&table)?;
        }
        outcome?;
    }
    validation.finish_set()
}

fn default_folder(device: &Device) -> PathBuf {
    let name = device.name();
    let adapter = name.split(" (").next().unwrap_or_default().replace(' ', "-");
    files::default_folder(&format!("validate-{adapter}-{}", device.summary.backend))
}
