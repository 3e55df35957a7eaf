//! Takes closures through the standard flows, and ranks them among the library's. Each closure on each flow is one sweep over seeds.

mod board;
mod entry;
pub mod flows;
pub mod library;
mod report;
pub mod stations;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::error::{Error, Result};
use crate::files::results::folder::{self, Folder, Mode};
use crate::files::results::sweep::is_seed;
use crate::files::results::{Run, delivery, files};
use crate::gpu::Device;
use crate::studies::run::console::Console;
use crate::studies::run::replacement::Replacement;
use crate::studies::run::shard::Shard;
use crate::studies::run::{Context, job};
use crate::studies::sweep::parse_variations;
pub use board::Board;
use board::Outcome;
use entry::{CLOSURES_FOLDER, Entry, Heat, is_of_model};
use flows::{Flow, SEED};

/// Stands for every closure of the library.
pub const ALL: &str = "all";
pub const SCORES: &str = "scores.csv";
const OUTCOMES: &str = "flows.csv";

/// What to score. `vary` is written as on the command line.
#[derive(Default, serde::Deserialize)]
pub struct Plan {
    pub models: Vec<Value>,
    pub flows: Vec<String>,
    pub settings: Vec<(String, Value)>,
    pub vary: Vec<String>,
}

pub struct Scoring {
    flows: Vec<&'static Flow>,
    heats: Vec<Heat>,
    pub folder: PathBuf,
    shard: Shard,
    replacement: Replacement,
    /// A key that changes the flows, so that the library's scores do not compare.
    departure: Option<String>,
}

/// The library's own ranking on these flows, or on all.
pub fn shipped(flows: &[String]) -> Result<Board> {
    Ok(Board::new(Flow::chosen(flows)?, &library::outcomes()))
}

/// Whether the folder is that of a scoring.
pub fn is_in(folder: &Path) -> bool {
    let sweeps = |closure: std::fs::DirEntry| {
        flows::FLOWS.iter().any(|flow| folder::holds_sweep(&closure.path().join(flow.name)))
    };
    std::fs::read_dir(folder.join(CLOSURES_FOLDER)).into_iter().flatten().flatten().any(sweeps)
}

impl Scoring {
    pub fn new(plan: &Plan, folder: Option<PathBuf>, shard: Shard) -> Result<Self> {
        let (flows, vary) = (Flow::chosen(&plan.flows)?, parse_variations(&plan.vary)?.vary);
        let set = || plan.settings.iter().map(|(key, _)| key);
        let keys = || set().chain(vary.iter().map(|own| &own.key));
        if let Some(key) = keys().find(|key| ["model", "model.kind", "model.path"].contains(&key.as_str())) {
            return Err(Error::input(format!(
                "a scoring does not set `{key}`. Name each closure, as in `whorls score wale mine.wgsl`"
            )));
        } else if set().chain(keys().filter(|key| *key != SEED)).any(|key| is_seed(key)) {
            return Err(Error::input(format!(
                "each flow runs several seeds. Choose them with --vary, as in {SEED}=10..14"
            )));
        }
        let is_harmless =
            |key: &str| is_of_model(key) || key.starts_with("output.") || [SEED, "precision"].contains(&key);
        let departure = keys().find(|key| !is_harmless(key)).cloned();
        let each = |given: &Value| {
            if given == ALL { library::closures().into_iter().map(Value::from).collect() } else { vec![given.clone()] }
        };
        let mut entries: Vec<Entry> = Vec::new();
        for given in plan.models.iter().flat_map(each) {
            let entry = Entry::new(&given, &plan.settings)?;
            match entries.iter().find(|known| known.label == entry.label) {
                None => entries.push(entry),
                Some(known) if *known == entry => {}
                Some(_) => {
                    return Err(Error::input(format!(
                        "two closures are called `{}`. Give each its own `name`",
                        entry.label
                    )));
                }
            }
        }
        let name = plan.models.first().and_then(Value::as_str).and_then(|own| Path::new(own).file_stem()?.to_str());
        let folder = folder
            .unwrap_or_else(|| files::default_folder(&name.map_or("score".to_owned(), |name| format!("score-{name}"))));
        let pairs = entries.iter().flat_map(|entry| flows.iter().map(move |&flow| (entry, flow)));
        let heats =
            pairs.map(|(entry, flow)| Heat::new(entry, flow, &plan.settings, &vary, &folder)).collect::<Result<_>>()?;
        let command = json!([plan.models, plan.flows, plan.settings, plan.vary]);
        let replacement = Replacement::new(&folder, shard, &command);
        Ok(Self { flows, heats, folder, shard, replacement, departure })
    }

    /// Refuses a folder that holds anything else, or a scoring that `mode` may not continue or replace.
    fn check_folder(&self, mode: Mode) -> Result<()> {
        let (shown, taken) =
            (self.folder.display(), [SCORES, OUTCOMES].into_iter().find(|name| self.folder.join(name).exists()));
        // In this order, since another shard may begin at any moment.
        match (folder::check(&self.folder, Mode::Fresh), is_in(&self.folder)) {
            (_, true) if mode == Mode::Fresh && self.shard.count == 1 => Err(Error::input(format!(
                "{shown} already holds scores. Continue with --resume, replace them with --force, or choose another folder with -o"
            ))),
            (_, true) => Ok(()),
            (Err(_), false) => Err(Error::input(format!(
                "{shown} holds files that a scoring would replace. Choose another folder with -o"
            ))),
            (Ok(()), false) => taken.map_or(Ok(()), |name| Err(folder::not_ours(&self.folder, name))),
        }
    }

    fn own_heats(&mut self) -> impl Iterator<Item = &mut Heat> {
        let shard = self.shard;
        self.heats.iter_mut().enumerate().filter(move |(index, _)| shard.holds(*index)).map(|(_, heat)| heat)
    }

    /// Removes the tables and all of this process's old sweeps, so that none of them outlives a kill.
    pub fn remove_old_results(&mut self, context: &Context) -> Result<()> {
        self.check_folder(Mode::Force)?;
        crate::studies::run::replacement::check_uninterrupted(&self.folder, context)?;
        files::remove(&self.folder, &[SCORES, OUTCOMES, files::REPORT])?;
        for heat in self.own_heats().filter(|heat| heat.sweep.folder.is_dir()) {
            Folder::lock(&heat.sweep.folder, true)?.remove()?;
        }
        Ok(())
    }

    /// Checks every sweep before the first runs, and returns the devices if there is work for them.
    fn prepare(
        &mut self,
        open_devices: impl FnOnce(&Console) -> Result<Vec<Device>>,
        context: &Context,
    ) -> Result<Vec<Device>> {
        let mut has_work = false;
        for heat in self.own_heats() {
            has_work |= heat.sweep.check(context)?;
        }
        let replacement = self.replacement.clone();
        replacement.during(context.mode, || {
            let devices = if has_work { open_devices(&context.console)? } else { Vec::new() };
            for heat in self.own_heats() {
                heat.sweep.check_room(&devices, &context.console)?;
            }
            if context.mode == Mode::Force {
                self.remove_old_results(context)?;
            }
            replacement.finish();
            Ok(devices)
        })
    }

    /// Runs this process's sweeps, and writes the tables and the report of all that have ended.
    pub fn run(
        mut self,
        open_devices: impl FnOnce(&Console) -> Result<Vec<Device>>,
        context: &Context,
    ) -> Result<Board> {
        let context = &Context { judges_averages: true, ..context.in_mode(self.replacement.mode(context.mode)) };
        self.check_folder(context.mode)?;
        if let Some(key) = &self.departure {
            context.console.note(format!("`{key}` changes the flows, so the library's scores are left out"));
        }
        let devices = self.prepare(open_devices, context)?;
        let mut is_stopped = false;
        for heat in self.own_heats() {
            context.console.note(format!("{} on {}", heat.pools[0].label, heat.flow.name));
            let (members, _) = heat.sweep.run(|| Ok(devices.clone()), context)?;
            is_stopped = members.iter().any(|(_, summary)| summary.is_none());
            if is_stopped {
                break;
            }
        }
        let board = self.publish(&context.console)?;
        if is_stopped { Err(job::stopped()) } else { Ok(board) }
    }

    fn publish(&self, console: &Console) -> Result<Board> {
        let _lock = Folder::lock(&self.folder, true)?;
        let (mut outcomes, mut warnings, mut unfinished) = (Vec::new(), Vec::new(), Vec::new());
        let mut shown: Vec<Vec<Run>> = self.flows.iter().map(|_| Vec::new()).collect();
        for (heat, flow) in self.heats.iter().zip((0..self.flows.len()).cycle()) {
            for pool in &heat.pools {
                let Some((outcome, runs)) = heat.outcome(pool)? else {
                    unfinished.push(&pool.label);
                    continue;
                };
                let message = runs.iter().find_map(|run| run.summary.message.as_ref());
                warnings
                    .extend(message.map(|message| format!("{} fails on {}: it {message}", pool.label, heat.flow.name)));
                outcomes.push(outcome);
                shown[flow].extend(runs);
            }
        }
        warnings.iter().for_each(|warning| console.warn(warning));
        let rows: Vec<Vec<String>> = outcomes.iter().map(Outcome::cells).collect();
        outcomes.retain(|own| !unfinished.contains(&&own.model));
        outcomes.extend(library::outcomes().into_iter().filter(|_| self.departure.is_none()));
        let (board, mut remarks) = (Board::new(self.flows.clone(), &outcomes), Default::default());
        let header = Outcome::HEADER.map(str::to_owned).to_vec();
        delivery::tolerate(
            files::write_csv(&self.folder.join(OUTCOMES), [header].into_iter().chain(rows)),
            &mut remarks,
        )?;
        delivery::tolerate(files::write_csv(&self.folder.join(SCORES), board.table()), &mut remarks)?;
        delivery::tolerate(report::write(&self.folder.join(files::REPORT), &board, &shown, &warnings), &mut remarks)?;
        if !unfinished.is_empty() {
            remarks
                .note(format!("{} results are still to come, and their closures are not ranked yet", unfinished.len()));
        }
        console.remark(&remarks);
        Ok(board)
    }
}
