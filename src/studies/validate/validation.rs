//! What the parts of a validation share: they run their cases through it, and it gathers what they find.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::FigureCheck;
use super::renewal::Renewal;
use crate::case::{Case, Document, parse_pairs};
use crate::engine::numerics::estimate::Estimate;
use crate::engine::results::{Status, Summary};
use crate::error::{Error, ErrorKind, Result};
use crate::files::report;
use crate::files::report::page::Page;
use crate::files::results::folder::Mode;
use crate::files::results::{Run, files};
use crate::gpu::Device;
use crate::studies::run::job::{self, Job};
use crate::studies::run::shard::Shard;
use crate::studies::run::{Context, session};
use crate::studies::sweep::{Sweep, parse_variations};

pub struct Validation {
    pub device: Device,
    pub context: Context,
    pub folder: PathBuf,
    /// Applied to every case that is run into the folder.
    pub settings: Vec<(String, Value)>,
    /// The name of the set that is running.
    pub set: &'static str,
    pub renewal: Renewal,
    pub checks: Vec<FigureCheck>,
    /// Results that have no reference and have yet to be shown, each with its header.
    pub tables: Vec<Vec<Vec<String>>>,
    pub page: Page,
}

impl Validation {
    pub fn new(device: Device, context: &Context, folder: PathBuf, settings: Vec<(String, Value)>) -> Self {
        Self {
            device,
            context: Context { judges_averages: true, ..context.in_mode(Mode::Resume) },
            renewal: Renewal::open(&folder, &[]),
            folder,
            settings,
            set: "",
            checks: Vec::new(),
            tables: Vec::new(),
            page: Page::default(),
        }
    }

    /// Has the runs of these sets start again, and not go on from what the folder holds.
    pub fn start_afresh(&mut self, sets: &[&str]) {
        self.renewal = Renewal::open(&self.folder, sets);
    }

    pub fn begin_set(&mut self, set: &'static str) {
        self.set = set;
    }

    pub fn finish_set(&mut self) -> Result<()> {
        self.renewal.finish(self.set)
    }

    /// Adds a check, with the source of its reference.
    pub fn add(&mut self, mut check: FigureCheck, source: &str) {
        check.source = source.to_owned();
        self.checks.push(check);
    }

    /// Adds a check that fails on every device, and holds this device to the value that whorls has recorded instead.
    pub fn add_departure(&mut self, check: FigureCheck, source: &str, recorded: Estimate) {
        let against_record = check.against_record(recorded);
        self.add(check.excused(), source);
        self.add(against_record, "whorls on lavapipe");
    }

    /// Turns a divergence into a miss, so that the rest can go on.
    pub fn unless_diverged<T>(&mut self, label: &str, outcome: Result<T>) -> Result<Option<T>> {
        match outcome {
            Ok(value) => Ok(Some(value)),
            Err(error) if error.kind() == ErrorKind::Diverged => {
                self.context.console.warn(&error);
                self.page.paragraph(&error.to_string());
                self.add(FigureCheck::below(format!("{label}: runs that diverged"), 1.0, 0.0), "");
                Ok(None)
            }
            Err(error) => Err(error),
        }
    }

    /// Draws some runs together in the report.
    pub fn show(&mut self, title: &str, runs: &[Run]) {
        self.page.heading(title);
        report::add_runs(&mut self.page, runs, Vec::new());
    }

    /// Puts a table into the report, and has it shown when the part ends.
    pub fn show_table(&mut self, table: Vec<Vec<String>>) {
        self.page.table(&table);
        self.tables.push(table);
    }

    /// A part's settings for the run `name`. The user's come last, and so prevail.
    fn all_settings(&self, name: &str, of_part: &[(&str, &str)]) -> Result<Vec<(String, Value)>> {
        let mut settings = parse_pairs(of_part)?;
        settings.push(("name".to_owned(), name.into()));
        settings.extend_from_slice(&self.settings);
        Ok(settings)
    }

    /// Runs a built-in case with some settings into the folder `name`, or reads it if that is done.
    pub fn run(&mut self, name: &str, case: &str, settings: &[(&str, &str)]) -> Result<Run> {
        let document = Document::built_in(case)?.with(&self.all_settings(name, settings)?)?;
        let case = Case::resolve(document)?;
        let folder = self.folder.join(name);
        self.renewal.renew(self.set, name)?;
        let job = Job::new(case, folder.clone(), format!("{name}: "));
        let run = session::run_for_results(job, || Ok(self.device.clone()), &self.context)?;
        require_done(&folder, Some(&run.summary))?;
        Ok(run)
    }

    /// As `run`, for each member of a sweep. Each of `vary` is `KEY=VALUES`, and the last varies fastest.
    pub fn sweep(&mut self, name: &str, case: &str, settings: &[(&str, &str)], vary: &[String]) -> Result<Vec<Run>> {
        self.sweep_outcomes(name, case, settings, vary)?.into_iter().collect()
    }

    /// As `sweep`, but a member that has failed does not hide the others.
    pub fn sweep_outcomes(
        &mut self,
        name: &str,
        case: &str,
        settings: &[(&str, &str)],
        vary: &[String],
    ) -> Result<Vec<Result<Run>>> {
        let folder = self.folder.join(name);
        let settings = self.all_settings(name, settings)?;
        let document = Document::built_in(case)?;
        let new_sweep =
            || Sweep::new(&document, &settings, parse_variations(vary)?, Some(&folder), Shard::WHOLE, Mode::Resume);

        // A mistake in the settings must show before the old runs go. A sweep takes its defaults from its folder, so
        // the one that runs is made afterwards.
        new_sweep()?;
        self.renewal.renew(self.set, name)?;
        let mut sweep = new_sweep()?;
        sweep.keep_results();
        let (standings, merged) = sweep.run(|| Ok(vec![self.device.clone()]), &self.context)?;

        let mut outcomes = Vec::new();
        for (member, status) in standings {
            let summary = status.and(merged.table.summaries[member].as_ref());
            let ending = require_done(&files::member_folder(&folder, member), summary);
            outcomes.push(ending.and_then(|()| sweep.take_results(member)));
        }
        Ok(outcomes)
    }
}

/// An error unless the run in `folder` has reached its end. One that has not ended may have no summary.
fn require_done(folder: &Path, summary: Option<&Summary>) -> Result<()> {
    let Some(summary) = summary else { return Err(job::stopped()) };
    if summary.status == Status::Done {
        return Ok(());
    }
    match &summary.message {
        Some(message) => Err(Error::new(ErrorKind::Diverged, message).within(folder.display())),
        None => Err(job::stopped()),
    }
}
