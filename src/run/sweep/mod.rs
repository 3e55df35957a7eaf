//! A sweep: checks every member, runs those that share kernels together, and keeps one table of them all.

mod queue;
mod variations;

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use serde_json::{Value, json};

use super::console::Console;
use super::folder::{self, Folder, Mode};
use super::job::{InputChecks, Job};
use super::shard::Shard;
use super::{Context, checkpoint, session};
use crate::case::{Case, Document};
use crate::error::{Error, Result};
use crate::gpu::Device;
use crate::output::results::{Definition, Results};
use crate::output::summary::{Status, Summary};
use crate::output::{delivery, files, report};
use crate::remarks::Remarks;
use queue::Queue;
pub use variations::parse_variations;

pub struct Sweep {
    pub definition: Definition,
    pub folder: PathBuf,
    jobs: Vec<(usize, Job)>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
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
        for member in 0..definition.members() {
            let settings = [common, &definition.settings(member)].concat();
            let resolved = document.with(&settings).and_then(|document| Case::resolve_like(document, sibling.as_ref()));
            let mut case = resolved
                .map_err(|error| error.within(format!("member {member} ({})", definition.label(member, |_| true))))?;
            if member == 0 {
                let folder = folder.get_or_insert_with(|| files::default_folder(&case.spec.name));
                let stored = Definition::read(folder).ok().filter(|_| mode == Mode::Resume);
                definition.defaults = stored.map_or(definition.defaults, |stored| stored.defaults);
            }
            if definition.defaults == 1 {
                case = case.with_former_defaults()?;
            }
            if member == 0 {
                (definition.name, definition.case) = (case.spec.name.clone(), case.identity());
            }
            jobs.extend(shard.holds(member).then(|| (member, case.clone())));
            sibling = Some(case);
        }
        let folder = folder.unwrap_or_default();
        let job = |(member, case)| {
            (member, Job::new(case, files::member_folder(&folder, member), format!("member {member}: ")))
        };
        Ok(Self { definition, jobs: jobs.into_iter().map(job).collect(), folder })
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
        let same = checkpoint::refuse_changes(&self.folder, &describe(&stored), &describe(&self.definition))
            .and_then(|()| checkpoint::refuse_changes(&self.folder, &stored.case, &self.definition.case));
        if mode == Mode::Force { Ok(same.is_ok() && !whole) } else { same.map(|()| true) }
    }

    /// Rewrites the table and the report from every member's folder, whichever process filled it.
    fn merge(&self, results: &Mutex<Results>, console: &Console) -> Result<()> {
        let mut results = locked(results);
        let _lock = Folder::lock(&self.folder, true)?;
        results.refresh(&self.folder);
        let mut remarks = Remarks::default();
        delivery::tolerate(results.write(&self.folder), &mut remarks)?;
        delivery::tolerate(report::write_sweep(&self.folder, &results), &mut remarks).map(|()| console.remark(&remarks))
    }

    /// Runs this process's members, and returns how each stands.
    pub fn run(
        &mut self,
        open_devices: impl FnOnce() -> Result<Vec<Device>>,
        context: &Context,
    ) -> Result<Vec<(usize, Option<Summary>)>> {
        let whole = self.jobs.len() == self.definition.members();
        let known = self.folder.exists().then(|| self.is_known(context.mode, whole)).transpose()?;
        let (mut inputs, mut open) = (InputChecks::default(), Vec::new());
        for (_, job) in &mut self.jobs {
            if known == Some(false) {
                job.refuse_own_start(&self.folder)?;
            }
            open.push(job.check(context, &mut inputs)?.is_none());
        }
        let jobs: Vec<&Job> = self.jobs.iter().zip(open).filter(|(_, open)| *open).map(|((_, job), _)| job).collect();
        let devices = if jobs.is_empty() { Vec::new() } else { open_devices()? };
        let queue = Mutex::new(Queue::new(&jobs, &devices, &context.console)?);
        let top = Folder::lock(&self.folder, true)?;
        if !self.is_known(context.mode, whole)? {
            folder::check_uninterrupted(&self.folder, context)?;
            top.clear()?;
        }
        self.definition.write(&self.folder)?;
        drop(top);
        // Every member of a batch holds its lock file open.
        let _ = rlimit::increase_nofile_limit(u64::MAX);
        let results = Mutex::new(Results::new(self.definition.clone()));
        let (begun, failure) = (Mutex::new(0), Mutex::new(None::<Error>));
        let work = |index: usize| {
            while locked(&failure).is_none() && !context.must_stop(Instant::now()) {
                let mut waiting = locked(&queue);
                let Some(batch) = waiting.take(index) else { break };
                let (first, count) = (*locked(&begun) + 1, batch.len());
                *locked(&begun) += count;
                let label = match count {
                    1 => format!("run {first} of {}", jobs.len()),
                    _ => format!("runs {first} to {} of {}", locked(&begun), jobs.len()),
                };
                drop(waiting);
                let outcome = session::run(&devices[index], &batch, &label, context)
                    .and_then(|_| self.merge(&results, &context.console));
                if let Err(error) = outcome {
                    locked(&failure).get_or_insert(error);
                }
            }
        };
        std::thread::scope(|scope| (0..devices.len()).for_each(|index| drop(scope.spawn(move || work(index)))));
        if *locked(&begun) == 0 {
            self.merge(&results, &context.console)?;
        }
        locked(&failure).take().map_or(Ok(()), Err)?;
        let waiting: std::collections::HashSet<&Path> =
            locked(&queue).waiting().map(|job| job.folder.as_path()).collect();
        let standing = |(member, job): &(usize, Job)| {
            (
                *member,
                Summary::read(&job.folder)
                    .ok()
                    .filter(|summary| summary.status != Status::Stopped && !waiting.contains(job.folder.as_path())),
            )
        };
        Ok(self.jobs.iter().map(standing).collect())
    }
}
