//! Runs the tasks of a benchmark in turn, and keeps what each of them finds.

use std::path::Path;
use std::time::Instant;

use super::plan::BenchPlan;
use super::record::{BenchEntry, Benchmark, LeftOut, NOT_REACHED};
use super::tasks::{self, Finished, Task};
use super::{runs, timing};
use crate::error::marks::RESUME;
use crate::error::{Error, ErrorKind, Result, with_flags};
use crate::files::results::files;
use crate::gpu::{Device, DeviceOptions};
use crate::studies::run::{Context, devices};

/// Times a device. An entry that does not fit the device is left out, and one that fails is marked as wrong.
pub fn run(plan: &BenchPlan, device: &DeviceOptions, context: &Context) -> Result<Benchmark> {
    let open = || devices::open(device, &context.console);
    let sizes = plan.sizes_on(&open()?);
    let tasks = tasks::standard(sizes, &plan.only, plan.profile)?;
    run_tasks(tasks, open, plan.save.as_deref(), context)
}

/// After each task, all that is known is written to the file `save`. If a task takes the device with it, `open` gives
/// the next a new one.
pub fn run_tasks(
    tasks: Vec<Task>,
    open: impl Fn() -> Result<Device>,
    save: Option<&Path>,
    context: &Context,
) -> Result<Benchmark> {
    let mut device = open()?;
    let mut benchmark = Benchmark::new(&device);
    // Each task counts as left out until it ends, so that the file is true whenever the process dies.
    for task in &tasks {
        benchmark.left_out.push(LeftOut { name: task.name.clone(), reason: NOT_REACHED.to_owned() });
    }
    if let Some(path) = save {
        files::create_parent(path)?;
        benchmark.write(path)?;
    }

    let mut progress = context.console.progress("bench");
    let count = tasks.len();
    for (index, Task { name, work }) in tasks.into_iter().enumerate() {
        if context.must_stop(Instant::now()) {
            break;
        }
        progress.report(index as f64 / count as f64, &name);
        let outcome = match replace_if_lost(&mut device, &open) {
            Ok(()) => {
                let device = device.clone();
                timing::attempt(move || work(&device), context)
            }
            Err(error) => Some(Err(error)),
        };
        let Some(outcome) = outcome else { break };
        benchmark.add(name, outcome);
        if let Some(path) = save {
            benchmark.write(path)?;
        }
    }
    runs::remove_folder();
    Ok(benchmark)
}

fn replace_if_lost(device: &mut Device, open: impl Fn() -> Result<Device>) -> Result<()> {
    if device.health().is_err() {
        *device = open()?;
    }
    Ok(())
}

/// The message of a failure without its advice on resuming, since a benchmark has no checkpoint.
fn fault_of(error: &Error) -> String {
    let advice = format!("\nAny checkpoint is whole: continue with {RESUME}");
    with_flags(&error.message().replace(&advice, ""))
}

impl Benchmark {
    fn add(&mut self, name: String, outcome: Result<Finished>) {
        self.left_out.retain(|left| left.name != name);
        match outcome {
            Ok(Finished::Copy { bytes_per_second }) => self.copy_bytes_per_second = bytes_per_second,
            Ok(Finished::Entry(entry)) => {
                let bandwidth_share = self.bandwidth_share(&entry);
                self.entries.push(BenchEntry { name, bandwidth_share, ..entry });
            }
            Ok(Finished::Run(run)) => self.runs.push(run),
            Ok(Finished::Counts(counts)) => self.counts = counts,
            Err(error) if error.kind() == ErrorKind::Device => {
                self.left_out.push(LeftOut { name, reason: error.to_string() });
            }
            Err(error) => {
                self.entries.push(BenchEntry { name, fault: Some(fault_of(&error)), ..BenchEntry::default() });
            }
        }
    }

    /// The bytes that an entry moves in a second, over those of the copy. None if either is not known.
    fn bandwidth_share(&self, entry: &BenchEntry) -> Option<f64> {
        let share = 1e9 * entry.bytes? / entry.nanoseconds / self.copy_bytes_per_second;
        share.is_finite().then_some(share)
    }
}
