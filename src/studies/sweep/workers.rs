//! Hands the batches of sweeps to workers, which may be other processes on other machines.
//!
//! A *task* is the text of one batch. Its worker writes the members' folders, and always goes on from what they hold.
//! So a task whose worker was lost can simply be run again. The process that hands them out writes all else.

use std::collections::HashMap;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant, SystemTime};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::lanes;
use super::queue::{Queue, worthwhile_batch};
use crate::case::Case;
use crate::error::{Error, Result};
use crate::files::results::files;
use crate::files::results::folder::Mode;
use crate::gpu::DeviceOptions;
use crate::studies::run::job::{InputChecks, Job};
use crate::studies::run::shard::Shard;
use crate::studies::run::{Context, Workers, devices};

/// How often a worker looks whether it is to stop.
const LOOK_INTERVAL: Duration = Duration::from_millis(250);
/// No machine has more workers than this.
const MOST_LOCAL_WORKERS: usize = 1024;

#[derive(Serialize, Deserialize)]
struct TaskMember {
    case: Value,
    folder: PathBuf,
    member: usize,
    prefix: String,
    is_pooled: bool,
}

#[derive(Serialize, Deserialize)]
struct Task {
    version: String,
    /// A file that exists for as long as the work is to go on.
    go_on_file: PathBuf,
    judges_averages: bool,
    members: Vec<TaskMember>,
}

/// Jobs that share kernels, in batches that keep so many workers busy.
fn in_batches<'a>(jobs: &[&'a Job], workers: usize) -> Vec<Vec<&'a Job>> {
    let mut groups: Vec<Vec<&Job>> = Vec::new();
    let mut known = HashMap::new();
    for &job in jobs {
        let index = *known.entry(job.case.spec.structure()).or_insert(groups.len());
        if index == groups.len() {
            groups.push(Vec::new());
        }
        groups[index].push(job);
    }
    let even_share = jobs.len().div_ceil(workers.max(1));
    let mut batches = Vec::new();
    for group in groups {
        let count = group.len().div_ceil(even_share.min(worthwhile_batch(group[0])));
        batches.extend(group.chunks(group.len().div_ceil(count)).map(<[_]>::to_vec));
    }
    batches
}

fn whole_path(path: &Path) -> Result<PathBuf> {
    std::path::absolute(path).map_err(|cause| Error::io("find", path, cause))
}

fn task_text(jobs: &[&Job], go_on_file: &Path, context: &Context) -> Result<String> {
    let mut members = Vec::new();
    for job in jobs {
        members.push(TaskMember {
            case: job.case.resolved.clone(),
            folder: whole_path(&job.folder)?,
            member: job.member,
            prefix: job.prefix.clone(),
            is_pooled: job.is_pooled,
        });
    }
    let version = env!("CARGO_PKG_VERSION").to_owned();
    let task = Task { version, go_on_file: go_on_file.to_owned(), judges_averages: context.judges_averages, members };
    serde_json::to_string(&task).map_err(|cause| Error::input(format!("{cause}. Choose a folder whose path is UTF-8")))
}

/// Has the workers run these jobs, and waits for them all. After a failure, or if the context says so, they stop with
/// checkpoints. `folder` gets the file that tells them.
pub(super) fn hand_out(workers: &dyn Workers, jobs: &[&Job], folder: &Path, context: &Context) -> Result<()> {
    if jobs.is_empty() {
        return Ok(());
    }
    let moment = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
    let go_on_file = whole_path(&folder.join(format!(".whorls-workers-{}-{moment}", std::process::id())))?;
    let batches = in_batches(jobs, workers.count());
    let tasks = batches.iter().map(|batch| task_text(batch, &go_on_file, context)).collect::<Result<Vec<_>>>()?;
    files::write_bytes(&go_on_file, &[])?;

    let mut failure = workers.start(tasks).err();
    let mut progress = context.console.progress("workers");
    let mut left = batches.len();
    while left > 0 {
        if failure.is_some() || context.must_stop(Instant::now()) {
            let _ = std::fs::remove_file(&go_on_file);
        }
        match workers.wait() {
            Ok(count) => left = count,
            Err(error) => failure = failure.or(Some(error)),
        }
        let ended = batches.len() - left;
        progress.report(ended as f64 / batches.len() as f64, &format!("{ended} of {} batches", batches.len()));
    }
    let _ = std::fs::remove_file(&go_on_file);
    failure.map_or(Ok(()), Err)
}

/// The lowest number that no other living worker on this machine has. It picks this process's GPU.
fn local_rank() -> usize {
    static CLAIM: OnceLock<Option<(usize, File)>> = OnceLock::new();
    let claim = |rank: usize| {
        let path = std::env::temp_dir().join(format!("whorls-worker-{rank}.lock"));
        let file = File::open(&path).or_else(|_| File::create_new(&path)).ok()?;
        file.try_lock().ok().map(|()| (rank, file))
    };
    let claimed = CLAIM.get_or_init(|| (0..MOST_LOCAL_WORKERS).find_map(claim));
    claimed.as_ref().map_or(std::process::id() as usize, |(rank, _)| *rank)
}

fn run_members(members: Vec<TaskMember>, device: &DeviceOptions, context: &Context) -> Result<()> {
    let mut inputs = InputChecks::default();
    let mut jobs = Vec::new();
    for TaskMember { case, folder, member, prefix, is_pooled } in members {
        let mut job = Job { member, is_pooled, ..Job::new(Case::from_json(&case.to_string())?, folder, prefix) };
        if job.check(context, &mut inputs)?.is_none() {
            jobs.push(job);
        }
    }
    if jobs.is_empty() {
        return Ok(());
    }
    let shard = Shard { local_rank: Some(local_rank()), ..Shard::WHOLE };
    let devices = devices::open_for_sweep(device, shard, &context.console)?;
    let queue = Queue::new(&jobs.iter().collect::<Vec<_>>(), &devices, &context.console)?;
    lanes::work(queue, &devices, None, context)?;
    Ok(())
}

/// Runs one task that [`Workers`] have been given. Unless a device is named, the workers of a machine take its GPUs in
/// turn.
pub fn work(task: &str, device: &DeviceOptions, context: &Context) -> Result<()> {
    let task = serde_json::from_str::<Task>(task).ok().filter(|task| task.version == env!("CARGO_PKG_VERSION"));
    let task = task.ok_or_else(|| Error::input("a worker has another version of whorls. Install the same on all"))?;
    let folder = task.go_on_file.parent().unwrap_or(&task.go_on_file);
    if !folder.is_dir() {
        let folder = folder.display();
        return Err(Error::input(format!("a worker cannot see {folder}. Choose a folder that all machines share")));
    }
    if !task.go_on_file.exists() {
        return Ok(());
    }

    let context = &Context { judges_averages: task.judges_averages, ..context.in_mode(Mode::Resume) };
    let (ending, ended) = mpsc::channel::<()>();
    let go_on_file = &task.go_on_file;
    std::thread::scope(|scope| {
        scope.spawn(move || {
            while ended.recv_timeout(LOOK_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                if !go_on_file.exists() {
                    context.interrupted.store(true, Ordering::Relaxed);
                }
            }
        });
        let _ending = ending;
        run_members(task.members, device, context)
    })
}
