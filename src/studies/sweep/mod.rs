//! A sweep: checks every member, runs those that share kernels together, and keeps one table of them all.

mod lanes;
mod merge;
pub mod plan;
mod queue;
mod tally;
#[cfg(test)]
mod tests;
mod variations;
pub mod workers;

use std::borrow::Cow;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::run::Context;
use super::run::console::Console;
use super::run::job::{InputChecks, Job};
use super::run::replacement::{Replacement, check_uninterrupted};
use super::run::shard::Shard;
use crate::case::{self, Case, Document};
use crate::engine::results::{Status, Summary};
use crate::error::marks::{OUTPUT, VARY};
use crate::error::{Error, Result};
use crate::files::changes::refuse_changes;
use crate::files::results::folder::{self, Folder, Mode};
use crate::files::results::sweep::Definition;
use crate::files::results::{Run, files};
use crate::gpu::Device;
pub use merge::Merged;
use merge::Merger;
use queue::Queue;
pub use tally::Tally;
pub use variations::parse_variations;

/// Each value of this varied key is an object of dotted keys, which change together.
pub const TRIAL: &str = "trial";

pub struct Sweep {
    pub definition: Definition,
    pub folder: PathBuf,
    /// The members of this process's shard.
    jobs: Vec<Job>,
    replacement: Replacement,
    /// How those stood when the sweep was checked.
    checked: Option<Standings>,
    /// The results of the members that it has run, if it was asked to keep them.
    kept: HashMap<usize, Run>,
    /// Whether workers have had its members.
    is_handed_out: bool,
}

/// How each of a process's members stands: its status, if it has ended.
pub type Standings = Vec<(usize, Option<Status>)>;

/// Refuses jobs that none of these devices can run. Where there is none, workers will judge that for their own.
pub fn check_room(jobs: &[&Job], devices: &[Device], console: &Console) -> Result<()> {
    if !devices.is_empty() {
        Queue::new(jobs, devices, console)?;
    }
    Ok(())
}

/// Has any workers of the context run the members of all these sweeps together. Each sweep's `run` then only gathers
/// its results. The outer error is a refusal, and the inner one the failure of a worker.
pub fn hand_out(sweeps: &mut [&mut Sweep], context: &Context) -> Result<Result<()>> {
    let Some(workers) = &context.workers else { return Ok(Ok(())) };
    for sweep in sweeps.iter_mut() {
        sweep.check(context)?;
        let context = &context.in_mode(sweep.replacement.mode(context.mode));
        sweep.replacement.during(context.mode, || sweep.take_folder(context))?;
        sweep.is_handed_out = true;
    }
    let Some(first) = sweeps.first() else { return Ok(Ok(())) };
    let jobs: Vec<&Job> = sweeps.iter().flat_map(|sweep| sweep.unfinished_jobs()).collect();
    Ok(workers::hand_out(workers.as_ref(), &jobs, &first.folder, context))
}

/// The case of one member. It shares the files that its `sibling` has read, where they are the same.
fn resolve_member(
    document: &Document,
    common: &[(String, Value)],
    definition: &Definition,
    member: usize,
    sibling: Option<&Case>,
) -> Result<Case> {
    let mut settings = common.to_vec();
    for (key, value) in definition.settings(member) {
        match value {
            Value::Object(keys) if key == TRIAL => settings.extend(keys),
            value => settings.push((key, value)),
        }
    }
    let resolved = document.with(&settings).and_then(|document| Case::resolve_like(document, sibling));
    resolved.map_err(|error| error.within(format!("member {member} ({})", definition.label(member, |_| true))))
}

/// A sweep that was begun under earlier defaults goes on with them.
fn with_defaults_of(definition: &Definition, case: Case) -> Result<Case> {
    if definition.defaults < case::EDITION { case.with_defaults_of(definition.defaults) } else { Ok(case) }
}

impl Sweep {
    /// Resolves every member, and keeps those of `shard`. The folder is by default named after the case.
    pub fn new(
        document: &Document,
        common: &[(String, Value)],
        mut definition: Definition,
        folder: Option<&Path>,
        shard: Shard,
        mode: Mode,
    ) -> Result<Self> {
        // The first member names the folder, and stands for all in the definition.
        let first = resolve_member(document, common, &definition, 0, None)?;
        let folder = folder.map_or_else(|| files::default_folder(&first.spec.name), Path::to_owned);
        let replacement = Replacement::new(&folder, shard, &json!([document.value, common, definition.vary]));
        if replacement.mode(mode) == Mode::Resume
            && let Ok(stored) = Definition::read(&folder)
        {
            definition.defaults = stored.defaults;
        }
        let mut case = with_defaults_of(&definition, first)?;
        definition.name = case.spec.name.clone();
        definition.case = case.identity();

        let is_pooled = definition.pools() > 0;
        let mut jobs = Vec::new();
        for member in 0..definition.members() {
            if member > 0 {
                let next = resolve_member(document, common, &definition, member, Some(&case))?;
                case = with_defaults_of(&definition, next)?;
            }
            if shard.holds(member) {
                let job = Job::new(case.clone(), files::member_folder(&folder, member), format!("member {member}: "));
                jobs.push(Job { member, is_pooled, ..job });
            }
        }
        Ok(Self { definition, folder, jobs, replacement, checked: None, kept: HashMap::new(), is_handed_out: false })
    }

    /// Whether the folder holds this very sweep, perhaps from another shard. Refuses one that `mode` may not replace.
    fn is_known(&self, mode: Mode) -> Result<bool> {
        // Whatever the mode, this refuses files that are not whorls's own.
        folder::check(&self.folder, Mode::Force)?;
        // In this order, since another shard may write its definition at any moment.
        let vacancy = folder::check(&self.folder, if mode == Mode::Force { mode } else { Mode::Fresh });
        let stored = match Definition::read(&self.folder) {
            Ok(stored) => stored,
            Err(_) if mode != Mode::Resume => {
                vacancy?;
                return Ok(false);
            }
            // The definition is damaged.
            Err(error) if self.folder.join(files::SWEEP).exists() && vacancy.is_err() => return Err(error),
            // Members that were copied here are each checked against their own checkpoint.
            Err(_) if folder::holds_sweep(&self.folder) => return Ok(true),
            Err(_) if vacancy.is_ok() => return Ok(false),
            Err(_) => {
                return Err(Error::input(format!(
                    "{} holds a run. Resume it with `whorls run`, or choose another folder with {OUTPUT}",
                    self.folder.display()
                )));
            }
        };
        if mode == Mode::Force {
            // A shard spares the other shards of the same sweep, and a whole sweep replaces everything.
            let is_whole = self.jobs.len() == self.definition.members();
            return Ok(!is_whole && self.refuse_changes_from(&stored).is_ok());
        }
        self.refuse_changes_from(&stored)?;
        Ok(true)
    }

    fn refuse_changes_from(&self, stored: &Definition) -> Result<()> {
        let variations = |definition: &Definition| json!({ (VARY.to_string()): definition.vary });
        refuse_changes(&self.folder, &variations(stored), &variations(&self.definition))?;
        refuse_changes(&self.folder, &stored.case, &self.definition.case)
    }

    /// Checks the folder and every member, once, and changes nothing. Returns whether there is work left.
    pub fn check(&mut self, context: &Context) -> Result<bool> {
        if self.checked.is_none() {
            let context = &context.in_mode(self.replacement.mode(context.mode));
            let will_clear_folder = self.folder.exists() && !self.is_known(context.mode)?;
            let mut inputs = InputChecks::default();
            let mut standings = Vec::new();
            for job in &mut self.jobs {
                if will_clear_folder {
                    job.refuse_own_start(&self.folder)?;
                }
                let member = job.member;
                let ended =
                    job.check(context, &mut inputs).map_err(|error| error.within(format!("member {member}")))?;
                standings.push((member, ended.map(|summary| summary.status)));
            }
            self.checked = Some(standings);
        }
        Ok(!self.unfinished_jobs().is_empty())
    }

    /// The jobs that had not ended when the sweep was checked.
    fn unfinished_jobs(&self) -> Vec<&Job> {
        let Some(standings) = &self.checked else { return Vec::new() };
        let mut unfinished = Vec::new();
        for (job, (_, ended)) in self.jobs.iter().zip(standings) {
            if ended.is_none() {
                unfinished.push(job);
            }
        }
        unfinished
    }

    /// Has the sweep hold on to the results of the members that it runs.
    pub fn keep_results(&mut self) {
        for job in &mut self.jobs {
            job.keeps_results = true;
        }
    }

    /// The results of a member that has ended. Those of another shard or an earlier process come from its folder.
    pub fn member_results(&self, member: usize) -> Result<Cow<'_, Run>> {
        match self.kept.get(&member) {
            Some(run) => Ok(Cow::Borrowed(run)),
            None => self.read_results(member).map(Cow::Owned),
        }
    }

    /// As `member_results`, but the sweep lets go of them.
    pub fn take_results(&mut self, member: usize) -> Result<Run> {
        self.kept.remove(&member).map_or_else(|| self.read_results(member), Ok)
    }

    fn read_results(&self, member: usize) -> Result<Run> {
        let folder = files::member_folder(&self.folder, member);
        Run::read(&folder, Summary::read(&folder)?)
    }

    pub fn standings_when_checked(&self) -> Standings {
        self.checked.clone().unwrap_or_default()
    }

    /// Refuses a sweep that has been checked, if these devices cannot run it.
    pub fn check_room(&self, devices: &[Device], console: &Console) -> Result<()> {
        check_room(&self.unfinished_jobs(), devices, console)
    }

    /// Makes the folder this sweep's. A force removes all of this process's old members now, so that none outlives a
    /// kill.
    fn take_folder(&self, context: &Context) -> Result<()> {
        let top = Folder::lock(&self.folder, true)?;
        let is_known = self.is_known(context.mode)?;
        check_uninterrupted(&self.folder, context)?;
        if !is_known {
            top.clear()?;
        } else if context.mode == Mode::Force {
            for job in self.jobs.iter().filter(|job| job.folder.is_dir()) {
                Folder::lock(&job.folder, false)?.remove()?;
            }
        }
        self.definition.write(&self.folder)?;
        self.replacement.finish();
        Ok(())
    }

    /// As `run`, where workers run the members.
    fn run_on_workers(&mut self, context: &Context) -> Result<(Standings, Merged)> {
        let worked = if self.is_handed_out { Ok(()) } else { hand_out(&mut [&mut *self], context)? };
        // The tables are brought up to date even after a failure.
        let merged = Merger::new(&self.folder, &self.definition, &context.console).finish();
        worked?;
        let merged = merged?;
        let mut standings = Vec::new();
        for job in &self.jobs {
            // A member that no worker has begun may have the summary of an earlier, shorter run.
            let has_ended = |summary: &&Summary| match summary.status {
                Status::Done => summary.time >= job.case.spec.time.end,
                status => status == Status::Diverged,
            };
            let summary = merged.table.summaries[job.member].as_ref().filter(has_ended);
            standings.push((job.member, summary.map(|summary| summary.status)));
        }
        Ok((standings, merged))
    }

    /// Runs this process's members, and returns how each stands. Their summaries are in the merged table.
    pub fn run(
        &mut self,
        open_devices: impl FnOnce() -> Result<Vec<Device>>,
        context: &Context,
    ) -> Result<(Standings, Merged)> {
        if context.workers.is_some() {
            return self.run_on_workers(context);
        }
        let has_work = self.check(context)?;
        let context = &context.in_mode(self.replacement.mode(context.mode));
        let (devices, queue) = self.replacement.during(context.mode, || {
            let devices = if has_work { open_devices()? } else { Vec::new() };
            let queue = Queue::new(&self.unfinished_jobs(), &devices, &context.console)?;
            self.take_folder(context)?;
            Ok((devices, queue))
        })?;
        // Every member of a batch holds its lock file open.
        let _ = rlimit::increase_nofile_limit(u64::MAX);

        let merger = Merger::new(&self.folder, &self.definition, &context.console);
        let worked = lanes::work(queue, &devices, Some(&merger), context);
        // The tables are brought up to date even after a failure.
        let merged = merger.finish();
        let worked = worked?;
        let merged = merged?;
        self.kept.extend(worked.kept);

        let mut standings = Vec::new();
        for job in &self.jobs {
            // The summary of a member that was not begun is that of an earlier, shorter run.
            let was_begun = !worked.not_begun.contains(&job.member);
            let status = merged.table.summaries[job.member].as_ref().map(|summary| summary.status);
            standings.push((job.member, status.filter(|&status| was_begun && status != Status::Stopped)));
        }
        Ok((standings, merged))
    }
}
