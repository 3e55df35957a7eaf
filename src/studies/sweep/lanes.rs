//! Works through a sweep's queue. A lane is a thread that runs one batch after another on one device.

use std::collections::{HashMap, HashSet};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::merge::Merger;
use super::queue::Queue;
use crate::error::{Error, Result};
use crate::files::results::Run;
use crate::gpu::Device;
use crate::studies::run::Context;
use crate::studies::run::job::Job;
use crate::studies::run::session::{self, DeviceLocks};

/// What the lanes leave behind.
pub struct Worked {
    /// The members that were still in the queue when the sweep had to stop.
    pub not_begun: HashSet<usize>,
    /// The results of the members that keep them.
    pub kept: HashMap<usize, Run>,
}

/// All that the lanes change.
struct LaneState<'a> {
    queue: Queue<'a>,
    /// How many jobs have left the queue.
    taken: usize,
    kept: HashMap<usize, Run>,
    /// The first error, after which no lane takes another batch.
    failure: Option<Error>,
}

/// The jobs that a lane runs together.
struct Assignment<'a> {
    jobs: Vec<&'a Job>,
    /// Names them beside their progress.
    label: String,
    empties_queue: bool,
}

struct Lanes<'a> {
    state: Mutex<LaneState<'a>>,
    job_count: usize,
    devices: &'a [Device],
    /// One for each device.
    locks: Vec<DeviceLocks>,
    /// A worker has none, since it writes only its members' folders.
    merger: Option<&'a Merger<'a>>,
    context: &'a Context,
}

/// Runs batches in every lane of every device, until the queue is empty, a batch fails, or the sweep must stop.
pub fn work<'a>(
    queue: Queue<'a>,
    devices: &'a [Device],
    merger: Option<&'a Merger>,
    context: &'a Context,
) -> Result<Worked> {
    let lane_counts = queue.lanes.clone();
    let lanes = Lanes {
        job_count: queue.waiting().count(),
        state: Mutex::new(LaneState { queue, taken: 0, kept: HashMap::new(), failure: None }),
        devices,
        locks: devices.iter().map(|_| DeviceLocks::default()).collect(),
        merger,
        context,
    };
    std::thread::scope(|scope| {
        let lanes = &lanes;
        for (device, &count) in lane_counts.iter().enumerate() {
            for lane in 0..count {
                scope.spawn(move || lanes.work_in(device, lane));
            }
        }
    });

    let state = lanes.state.into_inner().unwrap_or_else(PoisonError::into_inner);
    if let Some(error) = state.failure {
        return Err(error);
    }
    let not_begun = state.queue.waiting().map(|job| job.member).collect();
    Ok(Worked { not_begun, kept: state.kept })
}

impl<'a> Lanes<'a> {
    fn state(&self) -> MutexGuard<'_, LaneState<'a>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn work_in(&self, device: usize, lane: usize) {
        while let Some(assignment) = self.next_assignment(device, lane) {
            if let Err(error) = self.run(device, &assignment) {
                self.state().failure.get_or_insert(error);
            }
        }
    }

    fn next_assignment(&self, device: usize, lane: usize) -> Option<Assignment<'a>> {
        let mut state = self.state();
        if state.failure.is_some() || self.context.must_stop(Instant::now()) {
            return None;
        }
        let jobs = state.queue.take(device, lane)?;
        let first = state.taken + 1;
        let last = state.taken + jobs.len();
        state.taken = last;

        let all = self.job_count;
        let label =
            if first == last { format!("run {first} of {all}") } else { format!("runs {first} to {last} of {all}") };
        Some(Assignment { jobs, label, empties_queue: last == all })
    }

    fn run(&self, device: usize, assignment: &Assignment) -> Result<()> {
        let Assignment { jobs, label, empties_queue } = assignment;
        for handover in session::run(&self.devices[device], &self.locks[device], jobs, label, self.context)? {
            if let Some(merger) = self.merger {
                merger.hear(handover.member, handover.summary);
            }
            if let Some(run) = handover.run {
                self.state().kept.insert(handover.member, run);
            }
        }
        // After the last batch the sweep merges in any case.
        self.merger.filter(|_| !empties_queue).map_or(Ok(()), Merger::merge_if_due)
    }
}
