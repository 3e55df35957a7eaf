//! A sweep: checks every member, runs those that share kernels together, and keeps one table of them all.

mod variations;

use std::collections::{HashMap, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use serde_json::{Value, json};

use super::folder::{self, Folder, Mode};
use super::job::{InputChecks, Job};
use super::shard::Shard;
use super::{Context, checkpoint, fit, session};
use crate::case::{Case, Document};
use crate::error::{Error, Result};
use crate::gpu::Device;
use crate::output::results::{Definition, Results};
use crate::output::summary::{Status, Summary};
use crate::output::{files, report};
use crate::solver;
pub use variations::parse_variations;

pub struct Sweep {
    pub definition: Definition,
    pub folder: PathBuf,
    jobs: Vec<(usize, Job)>,
}

/// Members that share kernels, and how many of them each device holds at once.
struct Group<'a> {
    jobs: VecDeque<&'a Job>,
    sizes: Vec<usize>,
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
    ) -> Result<Self> {
        let (mut jobs, mut sibling) = (Vec::new(), None::<Case>);
        for member in 0..definition.members() {
            let settings = [common, &definition.settings(member)].concat();
            let resolved = document.with(&settings).and_then(|document| Case::resolve_like(document, sibling.as_ref()));
            let case = resolved
                .map_err(|error| error.within(format!("member {member} ({})", definition.label(member, |_| true))))?;
            if member == 0 {
                (definition.name, definition.case) = (case.spec.name.clone(), case.identity());
            }
            jobs.extend(shard.holds(member).then(|| (member, case.clone())));
            sibling = Some(case);
        }
        let folder = folder.map_or_else(|| files::default_folder(&definition.name), Path::to_owned);
        let job = |(member, case)| {
            (member, Job { case, folder: files::member_folder(&folder, member), prefix: format!("member {member}: ") })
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

    fn groups<'a>(jobs: &[&'a Job], devices: &[Device]) -> Result<Vec<Group<'a>>> {
        let (mut groups, mut known) = (Vec::<Group>::new(), HashMap::new());
        for &job in jobs {
            let index = *known.entry(solver::structure(&job.case)).or_insert(groups.len());
            groups.resize_with(groups.len().max(index + 1), || Group { jobs: VecDeque::new(), sizes: Vec::new() });
            groups[index].jobs.push_back(job);
        }
        for group in &mut groups {
            let (job, share) = (group.jobs[0], group.jobs.len().div_ceil(devices.len()));
            for device in devices {
                let capacity = device
                    .target(job.case.spec.precision)
                    .and_then(|target| fit::capacity(&job.case, target, device.usable_bytes));
                let capacity = capacity.map_err(|error| error.within(job.prefix.trim_end_matches([':', ' '])))?;
                group.sizes.push(share.div_ceil(share.div_ceil(capacity)));
            }
        }
        Ok(groups)
    }

    /// Rewrites the table and the report from every member's folder, whichever process filled it.
    fn merge(&self, results: &Mutex<Results>) -> Result<()> {
        let mut results = locked(results);
        let _lock = Folder::lock(&self.folder, true)?;
        results.refresh(&self.folder);
        results.write(&self.folder)?;
        report::write_sweep(&self.folder, &results)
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
        let groups = Mutex::new(Self::groups(&jobs, &devices)?);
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
                let take = |group: &mut Group<'_>| group.sizes[index].min(group.jobs.len());
                let mut waiting = locked(&groups);
                let Some(group) = waiting.iter_mut().find(|group| !group.jobs.is_empty()) else { break };
                let count = take(group);
                let batch: Vec<&Job> = group.jobs.drain(..count).collect();
                let first = *locked(&begun) + 1;
                *locked(&begun) += count;
                let label = match count {
                    1 => format!("run {first} of {}", jobs.len()),
                    _ => format!("runs {first} to {} of {}", locked(&begun), jobs.len()),
                };
                drop(waiting);
                let outcome = session::run(&devices[index], &batch, &label, context).and_then(|_| self.merge(&results));
                if let Err(error) = outcome {
                    locked(&failure).get_or_insert(error);
                }
            }
        };
        std::thread::scope(|scope| (0..devices.len()).for_each(|index| drop(scope.spawn(move || work(index)))));
        if *locked(&begun) == 0 {
            self.merge(&results)?;
        }
        locked(&failure).take().map_or(Ok(()), Err)?;
        let waiting: std::collections::HashSet<&Path> = locked(&groups)
            .iter()
            .flat_map(|group| group.jobs.iter().copied())
            .map(|job| job.folder.as_path())
            .collect();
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
