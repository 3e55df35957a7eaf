//! The standard benchmark of a device. Every entry checks its own result.

mod compare;
mod counts;
mod kernels;
mod runs;
mod solvers;
mod tune;

use std::time::Instant;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::error::{ErrorKind, Result};
use crate::gpu::{Device, Style, Tuning};
use crate::output::files;
use crate::precision::Precision;
use crate::run::console::Console;

pub use compare::compare;
pub use counts::{Count, Pass, counts};
pub use runs::WholeRun;
pub use tune::tune;

const REPEATS: usize = 5;
/// The least duration of one timed repeat.
const REPEAT_SECONDS: f64 = 0.25;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Entry {
    pub name: String,
    /// Nanoseconds a point and stage, or a point and real field of a transform: the median of the repeats.
    pub nanoseconds: f64,
    /// The range of the repeats, over their median.
    pub spread: f64,
    /// Bytes loaded and stored for the same unit of work, where they are known.
    pub bytes: Option<f64>,
    pub bandwidth_share: Option<f64>,
    pub compile_seconds: f64,
    pub warm_up_seconds: f64,
    /// What was wrong with the result.
    pub fault: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub kernels: Vec<KernelTime>,
}

/// One kernel's part of a step, with a fence after each dispatch.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct KernelTime {
    pub name: String,
    pub dispatches: usize,
    pub seconds: f64,
    pub bytes: u64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Benchmark {
    pub format: u64,
    pub version: String,
    pub device: Value,
    pub copy_bytes_per_second: f64,
    pub entries: Vec<Entry>,
    /// Whether the entries were timed with the plans for a GPU, and with which tuning.
    #[serde(default)]
    pub gpu_plans: Option<bool>,
    #[serde(default)]
    pub tuning: Option<Tuning>,
    #[serde(default)]
    pub counts: Vec<Count>,
    #[serde(default)]
    pub runs: Vec<WholeRun>,
}

impl Benchmark {
    pub fn device_name(&self) -> String {
        let [name, backend] = ["name", "backend"].map(|key| self.device[key].as_str().unwrap_or("?"));
        format!("{name}, {backend}{}", if self.device["software"] == true { ", software" } else { "" })
    }
}

fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    let start = Instant::now();
    work().map(|value| (value, start.elapsed().as_secs_f64()))
}

/// Times `work`, which does a given count of rounds and waits for them. Each round has `units` of work.
fn repeat(entry: &mut Entry, units: f64, mut work: impl FnMut(u32) -> Result<()>) -> Result<()> {
    let mut rounds = 1;
    loop {
        let seconds = timed(|| work(rounds))?.1;
        entry.warm_up_seconds += seconds;
        if seconds >= 0.5 * REPEAT_SECONDS {
            rounds = (f64::from(rounds) * REPEAT_SECONDS / seconds).ceil() as u32;
            break;
        }
        rounds *= 4;
    }
    let mut times = (0..REPEATS).map(|_| Ok(timed(|| work(rounds))?.1)).collect::<Result<Vec<f64>>>()?;
    times.sort_by(f64::total_cmp);
    entry.nanoseconds = 1e9 * times[REPEATS / 2] / (f64::from(rounds) * units);
    entry.spread = (times[REPEATS - 1] - times[0]) / times[REPEATS / 2];
    Ok(())
}

/// Runs the entries whose name contains `filter`. Those that do not fit the device are left out.
pub fn run(device: &Device, filter: &str, profile: bool, console: &Console) -> Result<Benchmark> {
    let copy_bytes_per_second = kernels::copy_bandwidth(device)?;
    let transform = if device.is_software() { 64 } else { 128 };
    type Task<'a> = (String, Box<dyn Fn() -> Result<Entry> + 'a>);
    let flows = solvers::flows(device.is_software()).into_iter();
    let mut tasks: Vec<Task> =
        flows.map(|flow| (flow.name.clone(), Box::new(move || flow.measure(device, profile)) as _)).collect();
    tasks.push((format!("fft {transform}"), Box::new(|| kernels::own_transform(device, transform))));
    #[cfg(feature = "vkfft")]
    tasks.push((format!("fft {transform} vkfft-rs"), Box::new(|| kernels::vkfft_transform(device, transform))));
    tasks.retain(|(name, _)| name.contains(filter));
    let (mut entries, mut progress) = (Vec::new(), console.progress("bench"));
    for (index, (name, measure)) in tasks.iter().enumerate() {
        progress.report(index as f64 / tasks.len() as f64, name);
        match measure() {
            Err(error) if error.kind() == ErrorKind::Device => console.note(format!("{name} is left out: {error}")),
            Err(error) if error.kind() == ErrorKind::Diverged => {
                entries.push(Entry { name: name.clone(), fault: Some(error.to_string()), ..Entry::default() })
            }
            entry => {
                let entry = entry?;
                let bandwidth_share = entry.bytes.map(|bytes| 1e9 * bytes / entry.nanoseconds / copy_bytes_per_second);
                entries.push(Entry { name: name.clone(), bandwidth_share, ..entry });
            }
        }
    }
    let runs = match runs::whole_runs(device, filter) {
        Err(error) if error.kind() == ErrorKind::Device => {
            console.note(format!("the whole runs are left out: {error}"));
            Vec::new()
        }
        runs => runs?,
    };
    let version = env!("CARGO_PKG_VERSION").to_owned();
    Ok(Benchmark {
        format: files::FORMAT,
        version,
        device: serde_json::json!(device.summary),
        copy_bytes_per_second,
        entries,
        gpu_plans: Some(device.target(Precision::F32)?.style == Style::Gpu),
        tuning: Some(device.tuning),
        counts: counts(filter)?,
        runs,
    })
}
