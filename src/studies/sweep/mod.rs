//! A sweep: checks every member, runs those that share kernels together, and keeps one table of them all.

mod queue;
mod tally;
mod variations;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use serde_json::{Value, json};

use super::run::console::Console;
use super::run::job::{InputChecks, Job};
use super::run::replacement::Replacement;
use super::run::shard::Shard;
use super::run::{Context, session};
use crate::case::{Case, Document};
use crate::engine::remarks::Remarks;
use crate::engine::results::{Status, Summary};
use crate::error::{Error, Result};
use crate::files::report;
use crate::files::results::folder::{self, Folder, Mode};
use crate::files::results::sweep::{Definition, Results};
use crate::files::results::{delivery, files, pooled};
use crate::gpu::Device;
use queue::Queue;
pub use tally::Tally;
pub use variations::parse_variations;

pub struct Sweep {
    pub definition: Definition,
    pub folder: PathBuf,
    jobs: Vec<(usize, Job)>,
    replacement: Replacement,
    /// How its members stood when it was checked.
    checked: Option<Standings>,
}

/// A merge reads every member, so after one a sweep works on for this many times as long.
const MERGE_PAUSE: u32 = 20;

/// The sweep's own files, as they were last written.
pub struct Merged {
    pub results: Results,
    /// The summary of each pool that has one.
    pub pools: Vec<Option<Summary>>,
    due: Instant,
}

/// How each of a process's members stands: its summary, if it has ended.
pub type Standings = Vec<(usize, Option<Summary>)>;

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Each value of this varied key is an object of dotted keys, which change together.
pub const TRIAL: &str = "trial";

fn spread(setting: (String, Value)) -> Vec<(String, Value)> {
    match setting {
        (key, Value::Object(keys)) if key == TRIAL => keys.into_iter().collect(),
        setting => vec![setting],
    }
}

/// Refuses jobs that none of these devices can run.
pub fn check_room(jobs: &[&Job], devices: &[Device], console: &Console) -> Result<()> {
    Queue::new(jobs, devices, console).map(drop)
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
        let (mut jobs, mut sibling, mut folder) = (Vec::new(), None::<Case>, folder.map(Path::to_owned));
        let command = json!([document.value, common, definition.vary]);
        for member in 0..definition.members() {
            let settings = [common, &Vec::from_iter(definition.settings(member).into_iter().flat_map(spread))].concat();
            let resolved = document.with(&settings).and_then(|document| Case::resolve_like(document, sibling.as_ref()));
            let mut case = resolved
                .map_err(|error| error.within(format!("member {member} ({})", definition.label(member, |_| true))))?;
            if member == 0 {
                let folder = folder.get_or_insert_with(|| files::default_folder(&case.spec.name));
                let mode = Replacement::new(folder, shard, &command).mode(mode);
                let stored = Definition::read(folder).ok().filter(|_| mode == Mode::Resume);
                definition.defaults = stored.map_or(definition.defaults, |stored| stored.defaults);
            }
            if definition.defaults < crate::case::EDITION {
                case = case.with_defaults_of(definition.defaults)?;
            }
            if member == 0 {
                (definition.name, definition.case) = (case.spec.name.clone(), case.identity());
            }
            jobs.extend(shard.holds(member).then(|| (member, case.clone())));
            sibling = Some(case);
        }
        let folder = folder.unwrap_or_default();
        let job = |(member, case)| {
            let job = Job::new(case, files::member_folder(&folder, member), format!("member {member}: "));
            (member, Job { is_pooled: definition.pools() > 0, ..job })
        };
        let jobs = jobs.into_iter().map(job).collect();
        let replacement = Replacement::new(&folder, shard, &command);
        Ok(Self { definition, jobs, folder, replacement, checked: None })
    }

    /// Whether the folder holds this very sweep, perhaps from another shard. Refuses one that `mode` may not replace.
    fn is_known(&self, mode: Mode, whole: bool) -> Result<bool> {
        folder::check(&self.folder, Mode::Force)?;
        // In this order, since another shard may write its definition at any moment.
        let vacant = folder::check(&self.folder, if mode == Mode::Force { mode } else { Mode::Fresh });
        let stored = match Definition::read(&self.folder) {
            Ok(stored) => stored,
            Err(_) if mode != Mode::Resume => return vacant.map(|()| false),
            Err(error) if self.folder.join(files::SWEEP).exists() && vacant.is_err() => return Err(error),
            // Members that were copied here are each checked against their own checkpoint.
            Err(_) if folder::holds_sweep(&self.folder) => return Ok(true),
            Err(_) if vacant.is_ok() => return Ok(false),
            Err(_) => {
                return Err(Error::input(format!(
                    "{} holds a run. Resume it with `whorls run`, or choose another folder with -o",
                    self.folder.display()
                )));
            }
        };
        let describe = |definition: &Definition| json!({ "--vary": definition.vary });
        let same = crate::files::changes::refuse_changes(&self.folder, &describe(&stored), &describe(&self.definition))
            .and_then(|()| crate::files::changes::refuse_changes(&self.folder, &stored.case, &self.definition.case));
        if mode == Mode::Force { Ok(same.is_ok() && !whole) } else { same.map(|()| true) }
    }

    /// Rewrites the tables, the pools and the report from every member's folder, whichever process filled it.
    fn merge(&self, merged: &mut Merged, console: &Console) -> Result<()> {
        let (began, results, mut remarks) = (Instant::now(), &mut merged.results, Remarks::default());
        let _lock = Folder::lock(&self.folder, true)?;
        results.refresh(&self.folder);
        delivery::tolerate(results.write(&self.folder), &mut remarks)?;
        merged.pools = pooled::update(&self.folder, results, &mut remarks)?;
        delivery::tolerate(report::write_sweep(&self.folder, results), &mut remarks)?;
        console.remark(&remarks);
        merged.due = Instant::now() + MERGE_PAUSE * began.elapsed();
        Ok(())
    }

    fn is_whole(&self) -> bool {
        self.jobs.len() == self.definition.members()
    }

    /// Checks the folder and every member, once, and changes nothing. Returns whether there is work left.
    pub fn check(&mut self, context: &Context) -> Result<bool> {
        if self.checked.is_none() {
            let context = &context.in_mode(self.replacement.mode(context.mode));
            let known = self.folder.exists().then(|| self.is_known(context.mode, self.is_whole())).transpose()?;
            let mut inputs = InputChecks::default();
            let mut standings = Vec::new();
            for (member, job) in &mut self.jobs {
                if known == Some(false) {
                    job.refuse_own_start(&self.folder)?;
                }
                let ended =
                    job.check(context, &mut inputs).map_err(|error| error.within(format!("member {member}")))?;
                standings.push((*member, ended));
            }
            self.checked = Some(standings);
        }
        Ok(!self.unfinished_jobs().is_empty())
    }

    fn unfinished_jobs(&self) -> Vec<&Job> {
        let jobs = self.jobs.iter().zip(self.checked.iter().flatten());
        jobs.filter(|(_, (_, ended))| ended.is_none()).map(|((_, job), _)| job).collect()
    }

    /// Has the sweep hold on to the results of the members that it runs.
    pub fn keep_results(&mut self) {}

    /// The results of a member that has ended. Those of another shard or an earlier process come from its folder.
    pub fn member_results(&self, member: usize) -> Result<crate::files::results::Run> {
        let folder = files::member_folder(&self.folder, member);
        crate::files::results::Run::read(&folder, Summary::read(&folder)?)
    }

    pub fn standings_when_checked(&self) -> Standings {
        self.checked.clone().unwrap_or_default()
    }

    /// Refuses a sweep that has been checked, if these devices cannot run it.
    pub fn check_room(&self, devices: &[Device], console: &Console) -> Result<()> {
        check_room(&self.unfinished_jobs(), devices, console)
    }

    /// Makes the folder this sweep's. A force removes all of this process's old members now, so that none outlives a kill.
    fn take_folder(&self, context: &Context) -> Result<()> {
        let top = Folder::lock(&self.folder, true)?;
        let is_known = self.is_known(context.mode, self.is_whole())?;
        crate::studies::run::replacement::check_uninterrupted(&self.folder, context)?;
        if !is_known {
            top.clear()?;
        } else if context.mode == Mode::Force {
            for (_, job) in self.jobs.iter().filter(|(_, job)| job.folder.is_dir()) {
                Folder::lock(&job.folder, false)?.remove()?;
            }
        }
        self.definition.write(&self.folder)?;
        self.replacement.finish();
        Ok(())
    }

    /// Runs this process's members, and returns how each stands.
    pub fn run(
        &mut self,
        open_devices: impl FnOnce() -> Result<Vec<Device>>,
        context: &Context,
    ) -> Result<(Standings, Merged)> {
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
        let merged = Mutex::new(Merged {
            results: Results::new(self.definition.clone()),
            pools: Vec::new(),
            due: Instant::now(),
        });
        let outcome = self.work(queue, &devices, &merged, context);
        let mut merged = merged.into_inner().unwrap_or_else(PoisonError::into_inner);
        let last_merge = self.merge(&mut merged, &context.console);
        let waiting = outcome.and_then(|waiting| last_merge.map(|()| waiting))?;
        let standing = |(member, job): &(usize, Job)| {
            let summary = merged.results.summaries[*member].clone();
            (*member, summary.filter(|summary| summary.status != Status::Stopped && !waiting.contains(&job.folder)))
        };
        Ok((self.jobs.iter().map(standing).collect(), merged))
    }

    /// Runs batches in every lane of every device, and returns the folders of the members that were not begun.
    fn work(
        &self,
        queue: Queue,
        devices: &[Device],
        merged: &Mutex<Merged>,
        context: &Context,
    ) -> Result<HashSet<PathBuf>> {
        let (lanes, all) = (queue.lanes.clone(), queue.waiting().count());
        let (queue, failure) = (Mutex::new((queue, 0)), Mutex::new(None::<Error>));
        let turns: Vec<session::Turn> = devices.iter().map(|_| Default::default()).collect();
        let work = |index: usize, lane: usize| {
            while locked(&failure).is_none() && !context.must_stop(Instant::now()) {
                let mut waiting = locked(&queue);
                let Some(batch) = waiting.0.take(index, lane) else { break };
                let (first, last) = (waiting.1 + 1, waiting.1 + batch.len());
                waiting.1 = last;
                drop(waiting);
                let label = if first == last {
                    format!("run {first} of {all}")
                } else {
                    format!("runs {first} to {last} of {all}")
                };
                let outcome = session::run((&devices[index], &turns[index]), &batch, &label, context).and_then(|_| {
                    let due = merged.try_lock().ok().filter(|merged| last < all && merged.due <= Instant::now());
                    due.map_or(Ok(()), |mut merged| self.merge(&mut merged, &context.console))
                });
                if let Err(error) = outcome {
                    locked(&failure).get_or_insert(error);
                }
            }
        };
        std::thread::scope(|scope| {
            for (index, lane) in
                lanes.iter().enumerate().flat_map(|(index, &count)| (0..count).map(move |lane| (index, lane)))
            {
                scope.spawn(move || work(index, lane));
            }
        });
        locked(&failure).take().map_or(Ok(()), Err)?;
        Ok(locked(&queue).0.waiting().map(|job| job.folder.clone()).collect())
    }
}
