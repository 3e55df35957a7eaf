//! The standard benchmark of a device. Every entry checks its own result.

mod compare;
mod counts;
mod flows;
mod kernels;
mod record;
mod runs;
mod solvers;
mod tasks;
#[cfg(test)]
mod tests;
mod timing;
mod tune;

use std::path::Path;
use std::time::Instant;

use crate::error::{ErrorKind, Result};
use crate::files::results::files;
use crate::gpu::Device;
use crate::studies::run::Context;
pub use compare::compare;
pub use counts::{Count, Pass, counts};
pub use flows::Sizes;
pub use record::{Benchmark, Entry, LeftOut, WholeRun};
pub use tasks::standard;
use tasks::{Finished, Task};
pub use tune::tune;

const NOT_REACHED: &str = "the benchmark ended first";

impl Benchmark {
    fn add(&mut self, name: String, outcome: Result<Finished>) {
        self.left_out.retain(|left| left.name != name);
        match outcome {
            Ok(Finished::Copy(bytes_per_second)) => self.copy_bytes_per_second = bytes_per_second,
            Ok(Finished::Entry(entry)) => {
                let share = entry.bytes.map(|bytes| 1e9 * bytes / entry.nanoseconds / self.copy_bytes_per_second);
                self.entries.push(Entry { name, bandwidth_share: share.filter(|share| share.is_finite()), ..entry });
            }
            Ok(Finished::Run(run)) => self.runs.push(run),
            Ok(Finished::Counts(counts)) => self.counts = counts,
            Err(error) if error.kind() == ErrorKind::Device => {
                self.left_out.push(LeftOut { name, reason: error.to_string() })
            }
            Err(error) => {
                // The lines after the first tell how to resume a run.
                let fault = error.to_string().replace("\nAny checkpoint is whole: continue with --resume", "");
                self.entries.push(Entry { name, fault: Some(fault), ..Entry::default() });
            }
        }
    }

    /// Whether a signal or the time limit ended it early.
    pub fn was_stopped(&self) -> bool {
        self.left_out.iter().any(|left| left.reason == NOT_REACHED)
    }
}

/// Runs the tasks in turn, and after each writes all that is known to the file `save`. One that does not fit the device
/// is left out. One that fails is marked, and if it takes the device with it, `open` gives the next a new one.
pub fn run(
    tasks: Vec<Task>,
    open: impl Fn() -> Result<Device>,
    save: Option<&Path>,
    context: &Context,
) -> Result<Benchmark> {
    let mut device = open()?;
    let mut benchmark = Benchmark::new(&device);
    benchmark.left_out =
        tasks.iter().map(|task| LeftOut { name: task.name.clone(), reason: NOT_REACHED.to_owned() }).collect();
    let write =
        |benchmark: &Benchmark| save.map_or(Ok(()), |path| files::write_json(path, &serde_json::json!(benchmark)));
    save.map_or(Ok(()), files::create_parent)?;
    write(&benchmark)?;
    let mut progress = context.console.progress("bench");
    let count = tasks.len();
    for (index, task) in tasks.into_iter().enumerate() {
        if context.must_stop(Instant::now()) {
            break;
        }
        let name = task.name.clone();
        progress.report(index as f64 / count as f64, &name);
        let sound = device.health().or_else(|_| open().map(|fresh| device = fresh));
        let outcome = match sound {
            Ok(()) => {
                let device = device.clone();
                timing::attempt(move || (task.work)(&device), context)
            }
            Err(error) => Some(Err(error)),
        };
        let Some(outcome) = outcome else { break };
        benchmark.add(name, outcome);
        write(&benchmark)?;
    }
    runs::remove_folder();
    Ok(benchmark)
}
