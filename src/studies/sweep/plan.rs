//! A sweep as a program or a front end asks for it.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::{Merged, Standings, Sweep, Tally, parse_variations, resolve_member};
use crate::case::{Case, Document};
use crate::engine::results::Results;
use crate::error::Result;
use crate::files::pooled;
use crate::files::results::sweep::Definition;
use crate::files::results::{files, rounded_cell};
use crate::gpu::DeviceOptions;
use crate::studies::run::console::Console;
use crate::studies::run::shard::Shard;
use crate::studies::run::single::SHOWN_DIGITS;
use crate::studies::run::{Context, devices};

/// The keys that a sweep varies, each with its values. Every combination is a member, and the last key changes fastest.
#[derive(Clone, Debug)]
pub struct Variations(Definition);

impl Variations {
    /// Each is written as `KEY=VALUES`. The values are `a,b,c`, a half-open range such as `0..8`, or a JSON array.
    pub fn parse(variations: &[String]) -> Result<Self> {
        parse_variations(variations).map(Self)
    }

    /// The case of each member, with these settings in common.
    pub fn cases(&self, document: &Document, settings: &[(String, Value)]) -> Result<Vec<Case>> {
        let mut cases: Vec<Case> = Vec::new();
        for member in 0..self.0.members() {
            cases.push(resolve_member(document, settings, &self.0, member, cases.last())?);
        }
        Ok(cases)
    }
}

/// What to sweep, and where to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SweepPlan {
    /// The case as it was written. Only its members need be valid.
    pub case: Document,
    /// What differs between the members.
    pub variations: Variations,
    /// The dotted keys and the values that all members share.
    pub settings: Vec<(String, Value)>,
    /// The folder for the results, by default `runs/NAME`.
    pub folder: Option<PathBuf>,
    /// The members that this process takes.
    pub shard: Shard,
    /// Whether the members' tables stay in memory, so that [`SweepOutcome::member_results`] need not read them.
    pub keep_results: bool,
}

impl SweepPlan {
    /// A plan for all members, with no further settings.
    pub fn new(case: Document, variations: Variations) -> Self {
        Self { case, variations, settings: Vec::new(), folder: None, shard: Shard::WHOLE, keep_results: false }
    }
}

/// How a sweep stands after this process's work, and where its files are.
pub struct SweepOutcome {
    sweep: Sweep,
    standings: Standings,
    merged: Merged,
}

/// Runs a sweep's members, each into a folder of its own. The devices are opened only if there is work left.
///
/// A sweep that must stop, or of which members diverge, still has an outcome. Its [`Tally`] makes an error of that.
pub fn run(plan: SweepPlan, device: &DeviceOptions, context: &Context) -> Result<SweepOutcome> {
    let Variations(definition) = plan.variations;
    let folder = plan.folder.as_deref();
    let mut sweep = Sweep::new(&plan.case, &plan.settings, definition, folder, plan.shard, context.mode)?;
    if plan.keep_results {
        sweep.keep_results();
    }
    let (standings, merged) = sweep.run(|| devices::open_for_sweep(device, plan.shard, &context.console), context)?;
    Ok(SweepOutcome { sweep, standings, merged })
}

fn shown(value: f64) -> String {
    rounded_cell(value, SHOWN_DIGITS)
}

impl SweepOutcome {
    /// The folder with its results.
    pub fn folder(&self) -> &Path {
        &self.sweep.folder
    }

    /// The file with a row for each member.
    pub fn table_file(&self) -> PathBuf {
        self.folder().join(files::RESULTS)
    }

    /// The file of its report.
    pub fn report(&self) -> PathBuf {
        self.folder().join(files::REPORT)
    }

    /// A header and a row for each member of every shard, with rounded numbers.
    pub fn member_overview(&self) -> Vec<Vec<String>> {
        self.merged.table.rows(shown)
    }

    /// The same for each pool of members that differ only in their seed. None if no seed varies.
    pub fn pool_overview(&self) -> Option<Vec<Vec<String>>> {
        if self.merged.pools.is_empty() {
            return None;
        }
        Some(pooled::rows(&self.merged.table, &self.merged.pools, shown))
    }

    /// The figures and the tables of a member that has ended, without its probes.
    pub fn member_results(&self, member: usize) -> Result<Results> {
        Ok(self.sweep.member_results(member)?.into_owned().results)
    }

    /// Counts this process's members, and warns of the first few that diverged and of pools that need more time.
    pub fn tally(&self, console: &Console) -> Tally {
        Tally::new(&self.standings, &self.merged, console)
    }
}
