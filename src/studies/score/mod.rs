//! Takes closures through the standard flows, and ranks them among the library's. Each closure on each flow is one
//! sweep over seeds.

mod board;
mod closure;
mod flow_sweep;
pub mod flows;
pub mod library;
mod plan;
mod report;
pub mod stations;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use serde_json::json;

use crate::engine::remarks::Remarks;
use crate::error::marks::{FORCE, OUTPUT, RESUME};
use crate::error::{Error, Result};
use crate::files::delivery;
use crate::files::results::folder::{self, Folder, Mode};
use crate::files::results::{Run, files};
use crate::gpu::Device;
use crate::studies::run::console::Console;
use crate::studies::run::replacement::{Replacement, check_uninterrupted};
use crate::studies::run::shard::Shard;
use crate::studies::run::{Context, job};
use crate::studies::sweep::{hand_out, parse_variations};
pub use board::Board;
use board::FlowResult;
use flow_sweep::{CLOSURES_FOLDER, FlowSweep};
use flows::{FLOWS, StandardFlow};
pub use plan::{ALL, ScoringPlan};

/// The ranking, with a row for each closure.
const SCORES: &str = "scores.csv";
/// The results that were run here, with a row for each closure on each flow.
const FLOW_RESULTS: &str = "flows.csv";

/// A scoring whose plan has been checked, and which is ready to run.
pub struct Scoring {
    flows: Vec<&'static StandardFlow>,
    /// One for each closure on each flow, in the order in which they are dealt out to the shards.
    sweeps: Vec<FlowSweep>,
    folder: PathBuf,
    shard: Shard,
    replacement: Replacement,
    /// A key that changes the flows, so that the library's scores do not compare.
    departure: Option<String>,
}

/// What the sweeps of all shards have delivered so far.
struct Delivered {
    results: Vec<FlowResult>,
    /// The runs behind those results, in a list for each flow.
    runs: Vec<Vec<Run>>,
    warnings: Vec<String>,
    /// The closure's label, for each result that is still to come.
    unfinished: Vec<String>,
}

/// The ranking of the library's closures that ships with whorls, on these flows or else on all. It runs nothing.
pub fn library_scores(flows: &[String]) -> Result<Board> {
    Ok(Board::new(StandardFlow::chosen(flows)?, &library::results()))
}

/// Whether the folder is that of a scoring.
pub fn is_in(folder: &Path) -> bool {
    let Ok(closures) = std::fs::read_dir(folder.join(CLOSURES_FOLDER)) else { return false };
    closures.flatten().any(|closure| FLOWS.iter().any(|flow| folder::holds_sweep(&closure.path().join(flow.name))))
}

impl Scoring {
    /// Checks every closure on every flow. The folder is by default named after the first closure, and `shard` is this
    /// process's share of the pairs of a closure and a flow.
    pub fn new(plan: &ScoringPlan, folder: Option<PathBuf>, shard: Shard) -> Result<Self> {
        let flows = StandardFlow::chosen(&plan.flows)?;
        let variations = parse_variations(&plan.vary)?.vary;
        plan.check_keys(&variations)?;
        let folder = folder.unwrap_or_else(|| plan.default_folder());

        let mut sweeps = Vec::new();
        for closure in plan.closures()? {
            for &flow in &flows {
                sweeps.push(FlowSweep::new(&closure, flow, &plan.settings, &variations, &folder)?);
            }
        }
        let command = json!([plan.models, plan.flows, plan.settings, plan.vary]);
        let replacement = Replacement::new(&folder, shard, &command);
        let departure = plan.key_that_changes_the_flows(&variations);
        Ok(Self { flows, sweeps, folder, shard, replacement, departure })
    }

    /// The files to look at once it has run, which are the table of scores and the report.
    pub fn main_files(&self) -> Vec<PathBuf> {
        vec![self.folder.join(SCORES), self.folder.join(files::REPORT)]
    }

    /// Runs this process's sweeps, and writes the tables and the report of all that have ended. The devices are opened
    /// only if there is work for them.
    pub fn run(
        mut self,
        open_devices: impl FnOnce(&Console) -> Result<Vec<Device>>,
        context: &Context,
    ) -> Result<Board> {
        let mode = self.replacement.mode(context.mode);
        let context = &Context { judges_averages: true, ..context.in_mode(mode) };
        self.check_folder(mode)?;
        if let Some(key) = &self.departure {
            context.console.note(format!("`{key}` changes the flows, so the library's scores are left out"));
        }
        let devices = self.prepare(open_devices, context)?;
        let has_ended = self.run_sweeps(&devices, context)?;
        let board = self.publish(&context.console)?;
        if has_ended { Ok(board) } else { Err(job::stopped()) }
    }

    /// Removes the tables and all of this process's old sweeps, so that none of them outlives a kill.
    pub(crate) fn remove_old_results(&mut self, context: &Context) -> Result<()> {
        self.check_folder(Mode::Force)?;
        check_uninterrupted(&self.folder, context)?;
        files::remove(&self.folder, &[SCORES, FLOW_RESULTS, files::REPORT])?;
        for flow_sweep in self.sweeps_of_shard() {
            let folder = &flow_sweep.sweep.folder;
            if folder.is_dir() {
                Folder::lock(folder, true)?.remove()?;
            }
        }
        Ok(())
    }

    /// Refuses a folder that holds anything else, or a scoring that `mode` may not continue or replace.
    fn check_folder(&self, mode: Mode) -> Result<()> {
        let shown = self.folder.display();
        // Another shard may begin at any moment, so the search for a scoring must come after those for other files.
        let taken_name = [SCORES, FLOW_RESULTS].into_iter().find(|name| self.folder.join(name).exists());
        let is_vacant = folder::check(&self.folder, Mode::Fresh).is_ok();
        if is_in(&self.folder) {
            if mode == Mode::Fresh && self.shard.count == 1 {
                return Err(Error::input(format!(
                    "{shown} already holds scores. Continue with {RESUME}, replace them with {FORCE}, or choose \
                     another folder with {OUTPUT}"
                )));
            }
            return Ok(());
        }
        if !is_vacant {
            return Err(Error::input(format!(
                "{shown} holds files that a scoring would replace. Choose another folder with {OUTPUT}"
            )));
        }
        match taken_name {
            Some(name) => Err(folder::not_ours(&self.folder, name)),
            None => Ok(()),
        }
    }

    fn sweeps_of_shard(&mut self) -> impl Iterator<Item = &mut FlowSweep> {
        let shard = self.shard;
        let numbered = self.sweeps.iter_mut().enumerate();
        numbered.filter(move |(index, _)| shard.holds(*index)).map(|(_, flow_sweep)| flow_sweep)
    }

    /// Checks every sweep before the first runs, and returns the devices if there is work for them.
    fn prepare(
        &mut self,
        open_devices: impl FnOnce(&Console) -> Result<Vec<Device>>,
        context: &Context,
    ) -> Result<Vec<Device>> {
        let mut has_work = false;
        for flow_sweep in self.sweeps_of_shard() {
            has_work |= flow_sweep.sweep.check(context)?;
        }
        let replacement = self.replacement.clone();
        replacement.during(context.mode, || {
            let devices =
                if has_work && context.workers.is_none() { open_devices(&context.console)? } else { Vec::new() };
            for flow_sweep in self.sweeps_of_shard() {
                flow_sweep.sweep.check_room(&devices, &context.console)?;
            }
            if context.mode == Mode::Force {
                self.remove_old_results(context)?;
            }
            replacement.finish();
            Ok(devices)
        })
    }

    /// Runs this process's sweeps in turn until one is stopped, and returns whether all have ended.
    fn run_sweeps(&mut self, devices: &[Device], context: &Context) -> Result<bool> {
        let mut sweeps: Vec<_> = self.sweeps_of_shard().map(|flow_sweep| &mut flow_sweep.sweep).collect();
        hand_out(&mut sweeps, context)??;
        for flow_sweep in self.sweeps_of_shard() {
            if !flow_sweep.run(devices, context)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn gather(&mut self) -> Result<Delivered> {
        let mut delivered = Delivered {
            results: Vec::new(),
            runs: vec![Vec::new(); self.flows.len()],
            warnings: Vec::new(),
            unfinished: Vec::new(),
        };
        for (index, flow_sweep) in self.sweeps.iter_mut().enumerate() {
            let flow = flow_sweep.flow;
            let ended = flow_sweep.ended_members();
            for place in 0..flow_sweep.pools.len() {
                let pool = &flow_sweep.pools[place];
                if !pool.lies_within(&ended) {
                    delivered.unfinished.push(pool.label.clone());
                    continue;
                }
                let runs = flow_sweep.take_runs(place)?;
                let pool = &flow_sweep.pools[place];
                delivered.results.push(pool.result(flow, &runs)?);
                if let Some(message) = runs.iter().find_map(|run| run.summary.message.as_ref()) {
                    delivered.warnings.push(format!("{} fails on {}: it {message}", pool.label, flow.name));
                }
                delivered.runs[index % self.flows.len()].extend(runs);
            }
        }
        Ok(delivered)
    }

    /// Ranks the closures that have ended on every flow, among the library's if those compare.
    fn rank(&self, delivered: &Delivered) -> Board {
        let mut results = delivered.results.clone();
        results.retain(|result| !delivered.unfinished.contains(&result.model));
        if self.departure.is_none() {
            results.extend(library::results());
        }
        Board::new(self.flows.clone(), &results)
    }

    /// Writes the tables and the report.
    fn publish(&mut self, console: &Console) -> Result<Board> {
        let _lock = Folder::lock(&self.folder, true)?;
        let delivered = self.gather()?;
        for warning in &delivered.warnings {
            console.warn(warning);
        }
        let board = self.rank(&delivered);

        let mut remarks = Remarks::default();
        let written = files::write_csv(&self.folder.join(FLOW_RESULTS), FlowResult::table(&delivered.results));
        delivery::tolerate(written, &mut remarks)?;
        let written = files::write_csv(&self.folder.join(SCORES), board.table());
        delivery::tolerate(written, &mut remarks)?;
        let written = report::write(&self.folder.join(files::REPORT), &board, &delivered.runs, &delivered.warnings);
        delivery::tolerate(written, &mut remarks)?;

        let awaited = delivered.unfinished.len();
        if awaited > 0 {
            remarks.note(format!("{awaited} results are still to come, and their closures are not ranked yet"));
        }
        console.remark(&remarks);
        Ok(board)
    }
}
