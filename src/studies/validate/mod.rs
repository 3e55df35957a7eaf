//! Reference cases, each figure of which is set beside its published value.

mod bardina;
mod channel;
mod check;
mod decay;
mod dns;
mod exact;
mod forced;
pub mod forces;
mod kernels;
mod laminar;
mod precision;
mod ranking;
mod renewal;
pub mod scalars;
mod table_i;
mod taylor_green;
#[cfg(test)]
mod tests;
mod verstappen;
pub mod voke;
pub mod vortex;
mod walls;

use std::path::PathBuf;

use serde_json::Value;

use crate::case::{Case, Document, parse_pairs};
use crate::engine::numerics::estimate::Estimate;
use crate::engine::results::{Status, Summary};
use crate::error::{Error, ErrorKind, Result};
use crate::files::report;
use crate::files::report::page::Page;
use crate::files::results::Run;
use crate::files::results::files;
use crate::files::results::folder::Mode;
use crate::gpu::Device;
use crate::studies::run::Context;
use crate::studies::run::job::{self, Job};
use crate::studies::run::shard::Shard;
use crate::studies::sweep::{Sweep, parse_variations};
pub use check::Check;
use renewal::Renewal;

const INDEPENDENT: &str = "an independent solver";
const LEAN: (&str, &str) = ("output.keep", "tables");

type Part = fn(&mut Validation) -> Result<()>;

/// The sets by name. The first is the default.
pub const SETS: [(&str, &[Part]); 18] = [
    (
        "quick",
        &[
            exact::spectral,
            exact::compact,
            vortex::tables,
            laminar::poiseuille,
            laminar::waves,
            |own| decay::spectral(own, 1),
            |own| decay::compact(own, 1),
        ],
    ),
    ("kernels", &[kernels::compare]),
    ("taylor-green", &[taylor_green::resolved, taylor_green::transition]),
    ("decay", &[|own| decay::spectral(own, decay::SEEDS), |own| decay::compact(own, decay::SEEDS)]),
    ("closures", &[decay::closures]),
    ("forced", &[forced::balance]),
    ("forces", &[forces::exact, forces::balances, forces::skewness, forces::rotation]),
    ("bardina", &[bardina::filtered, bardina::apriori]),
    ("channel-180", &[table_i::re_180, table_i::near_wall_viscosity]),
    ("scalars", &[scalars::exact, scalars::forced, scalars::channel]),
    ("channel-590", &[table_i::re_590]),
    ("channel-1017", &[table_i::re_1017]),
    ("walls", &[walls::simulations, walls::reynolds_numbers, walls::roughness, walls::closures, walls::refinement]),
    ("verstappen", &[verstappen::decay, verstappen::channel]),
    ("voke", &[voke::curves, voke::channel]),
    ("precision", &[precision::decay, precision::channel]),
    ("ranking-decay", &[|own| ranking::rank(own, "decay")]),
    ("ranking-channel", &[|own| ranking::rank(own, "channel-180")]),
];

pub struct Validation {
    pub device: Device,
    context: Context,
    folder: PathBuf,
    /// Applied to every case that is run into the folder.
    settings: Vec<(String, Value)>,
    /// The set that is running.
    set: &'static str,
    renewal: Renewal,
    pub checks: Vec<Check>,
    /// Results that have no reference, each with its header.
    pub tables: Vec<Vec<Vec<String>>>,
    pub page: Page,
}

impl Validation {
    pub fn new(device: Device, context: Context, folder: PathBuf, settings: Vec<(String, Value)>) -> Self {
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
    pub fn force(&mut self, sets: &[&str]) {
        self.renewal = Renewal::open(&self.folder, sets);
    }

    pub fn begin_set(&mut self, set: &'static str) {
        self.set = set;
    }

    pub fn finish_set(&mut self) -> Result<()> {
        self.renewal.finish(self.set)
    }

    fn add(&mut self, mut check: Check, source: &str) {
        check.source = source.to_owned();
        self.checks.push(check);
    }

    /// Adds a check that fails on every device, and holds this device to the value that whorls has recorded instead.
    fn add_departure(&mut self, check: Check, source: &str, recorded: Estimate) {
        let [published, own] = check.known_departure(recorded);
        self.add(published, source);
        self.add(own, "whorls on lavapipe");
    }

    /// Turns a divergence into a miss, so that the rest can go on.
    pub fn unless_diverged<T>(&mut self, label: &str, outcome: Result<T>) -> Result<Option<T>> {
        match outcome {
            Err(error) if error.kind() == ErrorKind::Diverged => {
                self.context.console.warn(&error);
                self.page.paragraph(&error.to_string());
                self.add(Check::below(format!("{label}: runs that diverged"), 1.0, 0.0), "");
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }

    fn show(&mut self, title: &str, runs: &[Run]) {
        self.page.heading(title);
        report::add_runs(&mut self.page, runs, Vec::new());
    }

    fn settings(&self, name: &str, own: &[(&str, &str)]) -> Result<Vec<(String, Value)>> {
        Ok([parse_pairs(own)?, vec![("name".to_owned(), name.into())], self.settings.clone()].concat())
    }

    fn finished(folder: &std::path::Path, summary: Option<Summary>) -> Result<Run> {
        match summary {
            Some(summary) if summary.status == Status::Done => Run::read(folder, summary),
            Some(Summary { message: Some(message), .. }) => {
                Err(Error::new(ErrorKind::Diverged, message).within(folder.display()))
            }
            _ => Err(job::stopped()),
        }
    }

    /// Runs a built-in case with some settings into the folder `name`, or reads it if that is done.
    fn run(&mut self, name: &str, case: &str, settings: &[(&str, &str)]) -> Result<Run> {
        let (case, folder) =
            (Case::resolve(Document::built_in(case)?.with(&self.settings(name, settings)?)?)?, self.folder.join(name));
        self.renewal.renew(self.set, name)?;
        let job = Job::new(case, folder.clone(), format!("{name}: "));
        let summary = crate::studies::run::session::run_alone(job, || Ok(self.device.clone()), &self.context)?;
        Self::finished(&folder, Some(summary))
    }

    /// As `run`, for each member of a sweep.
    fn sweep(&mut self, name: &str, case: &str, settings: &[(&str, &str)], vary: &[String]) -> Result<Vec<Run>> {
        self.members(name, case, settings, vary)?.into_iter().collect()
    }

    /// As `sweep`, with each member's own outcome.
    fn members(
        &mut self,
        name: &str,
        case: &str,
        settings: &[(&str, &str)],
        vary: &[String],
    ) -> Result<Vec<Result<Run>>> {
        let (folder, settings) = (self.folder.join(name), self.settings(name, settings)?);
        let document = Document::built_in(case)?;
        let sweep =
            || Sweep::new(&document, &settings, parse_variations(vary)?, Some(&folder), Shard::WHOLE, Mode::Resume);
        // A mistake in the settings shows before the old runs go.
        sweep()?;
        self.renewal.renew(self.set, name)?;
        let mut sweep = sweep()?;
        let (members, _) = sweep.run(|| Ok(vec![self.device.clone()]), &self.context)?;
        let read = |(member, summary)| Self::finished(&files::member_folder(&folder, member), summary);
        Ok(members.into_iter().map(read).collect())
    }
}
