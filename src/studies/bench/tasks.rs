//! What the standard benchmark does, in order.

use super::counts::PlanCounts;
use super::flows::{self, Sizes};
use super::record::{BenchEntry, WholeRun};
use super::{kernels, runs, solvers};
use crate::error::{Error, Result};
use crate::gpu::Device;

/// What a task has found.
pub enum Finished {
    Copy { bytes_per_second: f64 },
    Entry(BenchEntry),
    Run(WholeRun),
    Counts(PlanCounts),
}

type Work = dyn FnOnce(&Device) -> Result<Finished> + Send;

/// One named piece of the benchmark, which can be sent to a thread of its own.
pub struct Task {
    pub name: String,
    pub work: Box<Work>,
}

impl Task {
    pub fn new(name: impl Into<String>, work: impl FnOnce(&Device) -> Result<Finished> + Send + 'static) -> Self {
        Self { name: name.into(), work: Box::new(work) }
    }

    pub fn entry(
        name: impl Into<String>,
        measure: impl FnOnce(&Device) -> Result<BenchEntry> + Send + 'static,
    ) -> Self {
        Self::new(name, |device| measure(device).map(Finished::Entry))
    }

    fn copy() -> Self {
        Self::new("copy", |device| Ok(Finished::Copy { bytes_per_second: kernels::copy_bandwidth(device)? }))
    }

    fn counts(filter: String) -> Self {
        Self::new("counts", move |_| PlanCounts::of_flows(&filter, None).map(Finished::Counts))
    }

    fn decays(name: String, count: usize, keep: &'static str) -> Self {
        Self::new(name.clone(), move |device| runs::decays(device, name, count, keep).map(Finished::Run))
    }
}

/// The copy, the entries whose name contains `filter`, and the counts of their plans. With `profiles`, kernels are
/// timed even on a device that has no timestamps.
pub fn standard(sizes: Sizes, filter: &str, profiles: bool) -> Result<Vec<Task>> {
    let mut tasks = vec![Task::entry("empty dispatch", kernels::empty_dispatch)];
    for flow in flows::timed(sizes) {
        tasks.push(Task::entry(flow.name.clone(), move |device| solvers::measure(&flow, device, profiles)));
    }
    let side = if sizes == Sizes::Full { 128 } else { 64 };
    tasks.push(Task::entry(format!("fft {side}"), move |device| kernels::real_transform(device, side)));
    #[cfg(feature = "vkfft")]
    tasks.push(Task::entry(format!("fft {side} vkfft-rs"), move |device| kernels::vkfft_transform(device, side)));
    let decay_count = if sizes == Sizes::Full { 1024 } else { 16 };
    tasks.push(Task::decays("one decay".to_owned(), 1, "all"));
    tasks.push(Task::decays(format!("{decay_count} decays, tables only"), decay_count, "tables"));

    tasks.retain(|task| task.name.contains(filter));
    if tasks.is_empty() {
        return Err(Error::input(format!(
            "no entry has `{filter}` in its name. Try spectral, compact, channel, wall, sweep, f64, empty, decay or fft"
        )));
    }
    // The copy comes first, since the bandwidth of each entry is given as a share of the copy's.
    tasks.insert(0, Task::copy());
    tasks.push(Task::counts(filter.to_owned()));
    Ok(tasks)
}
