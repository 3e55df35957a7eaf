//! Runs one batch of jobs from its allocation to its results. The time loop is in `stepping`, and all that is written
//! on the way is in `outputs`.

mod handover;
mod outputs;
mod slot;
mod stepping;
mod writer;

use std::sync::{Mutex, MutexGuard, PoisonError, RwLock};
use std::time::Instant;

use pollster::block_on;

use super::Context;
use super::job::{InputChecks, Job};
use super::replacement::Replacement;
use super::shard::Shard;
use crate::engine::batch::Batch;
use crate::engine::member::Member;
use crate::engine::results::{Seconds, Summary};
use crate::error::{ErrorKind, Result};
use crate::files::results::Run;
use crate::gpu::Device;
pub use handover::Handover;
use slot::Slot;
use writer::CheckpointWriter;

/// What the batches on one device share.
#[derive(Default)]
pub struct DeviceLocks {
    /// Held by the batch that steps. Meanwhile another makes its starts, or writes its results.
    stepping: Mutex<()>,
    /// Each batch holds it, and one that needs all of the device's memory holds it alone.
    memory: RwLock<()>,
}

/// The part of the wall time to which a span is charged.
#[derive(Clone, Copy)]
enum Activity {
    Starting,
    Stepping,
    Writing,
}

struct Session<'a> {
    /// It comes first, so that it has ended before the folders are unlocked.
    writer: CheckpointWriter,
    batch: Batch,
    /// One for each member of the batch.
    slots: Vec<Slot<'a>>,
    context: &'a Context,
    /// The device's `stepping` lock, while this batch holds it.
    stepping_lock: Option<MutexGuard<'a, ()>>,
    /// Up to when the members have been charged their wall time.
    charged_until: Instant,
}

/// Checks and runs one job.
pub fn run_alone(job: Job, open_device: impl FnOnce() -> Result<Device>, context: &Context) -> Result<Summary> {
    Ok(check_and_run(job, open_device, context)?.summary)
}

/// As `run_alone`, with the tables too. They are read from the folder only if the job had ended there already.
pub fn run_for_results(mut job: Job, open_device: impl FnOnce() -> Result<Device>, context: &Context) -> Result<Run> {
    job.keeps_results = true;
    let folder = job.folder.clone();
    let handover = check_and_run(job, open_device, context)?;
    match handover.run {
        Some(run) => Ok(run),
        None => Run::read(&folder, handover.summary),
    }
}

fn check_and_run(mut job: Job, open_device: impl FnOnce() -> Result<Device>, context: &Context) -> Result<Handover> {
    let replacement = Replacement::new(&job.folder, Shard::WHOLE, &job.case.document.value);
    let context = &context.in_mode(replacement.mode(context.mode));
    if let Some(summary) = job.check(context, &mut InputChecks::default())? {
        return Ok(Handover::of_summary(&job, summary));
    }
    job.replacement = Some(replacement.clone());
    replacement.during(context.mode, || {
        let device = open_device()?;
        let mut handovers = run(&device, &DeviceLocks::default(), &[&job], &job.case.spec.name, context)?;
        Ok(handovers.remove(0))
    })
}

/// Runs jobs that share kernels until each is done, has diverged or must stop. A batch that the device cannot
/// allocate is halved, and one that must stop while it waits for the device hands over nothing.
pub fn run(
    device: &Device,
    locks: &DeviceLocks,
    jobs: &[&Job],
    label: &str,
    context: &Context,
) -> Result<Vec<Handover>> {
    let began = Instant::now();
    let allocate = || block_on(Batch::allocate(&jobs[0].tuned(device), &jobs[0].case.spec, jobs.len()));

    // Either lock on the memory is held until the batch has been dropped.
    let shared_memory = locks.memory.read();
    let _all_memory;
    let batch = match allocate() {
        Ok(batch) => batch,
        Err(error) if error.kind() != ErrorKind::Device => return Err(error),
        Err(_) if jobs.len() > 1 => {
            drop(shared_memory);
            let (first_half, second_half) = jobs.split_at(jobs.len() / 2);
            let mut handovers = run(device, locks, first_half, label, context)?;
            handovers.extend(run(device, locks, second_half, label, context)?);
            return Ok(handovers);
        }
        Err(_) => {
            // A single job may still fit once the other batches have left the device.
            drop(shared_memory);
            _all_memory = locks.memory.write();
            allocate()?
        }
    };

    let slots = jobs.iter().map(|job| Slot::open(job, &batch, context)).collect::<Result<_>>()?;
    let writer = CheckpointWriter::default();
    let mut session = Session { writer, batch, slots, context, stepping_lock: None, charged_until: began };
    let mut progress = context.console.progress(label);
    session.begin(&mut progress)?;

    session.stepping_lock = locks.stepping.try_lock().ok();
    if session.stepping_lock.is_none() {
        progress.prepare("waiting for the device");
        session.stepping_lock = Some(locks.stepping.lock().unwrap_or_else(PoisonError::into_inner));
        // The wait is charged to nobody.
        session.charged_until = Instant::now();
        if context.must_stop(session.charged_until) {
            return Ok(Vec::new());
        }
    }
    session.step_to_the_end(&mut progress)?;
    Ok(session.slots.into_iter().filter_map(|slot| slot.handover).collect())
}

impl Session<'_> {
    /// The members that have not ended.
    fn running(&self) -> Vec<usize> {
        (0..self.slots.len()).filter(|&index| self.slots[index].handover.is_none()).collect()
    }

    /// Those of these members for which a condition holds.
    fn select(&self, indices: &[usize], condition: impl Fn(&Member) -> bool) -> Vec<usize> {
        indices.iter().copied().filter(|&index| condition(&self.batch.members[index])).collect()
    }

    fn running_where(&self, condition: impl Fn(&Member) -> bool) -> Vec<usize> {
        self.select(&self.running(), condition)
    }

    /// Those of these members that keep fields and checkpoints, and not only their tables.
    fn keeping_fields(&self, indices: &[usize]) -> Vec<usize> {
        indices.iter().copied().filter(|&index| !self.slots[index].is_lean()).collect()
    }

    fn measure(&mut self, indices: &[usize]) -> Result<()> {
        let _waiting = self.context.watch.wait_for(&self.slots[0].job.case.spec);
        block_on(self.batch.measure(indices))
    }

    /// Shares the time since the last call among the members that were running.
    fn charge(&mut self, activity: Activity) {
        let running = self.running();
        let span = std::mem::replace(&mut self.charged_until, Instant::now()).elapsed();
        let compiling_span = std::mem::take(&mut self.batch.machine.compiling);
        let whole = span.as_secs_f64() / running.len() as f64;
        let compiling = compiling_span.as_secs_f64() / running.len() as f64;

        let mut share = Seconds { compiling, ..Seconds::default() };
        match activity {
            Activity::Starting => share.starting = whole - compiling,
            Activity::Stepping => share.stepping = whole - compiling,
            Activity::Writing => share.writing = whole - compiling,
        }
        for index in running {
            let record = &mut self.batch.members[index].record;
            record.wall_seconds += whole;
            record.seconds += share;
        }
    }
}
