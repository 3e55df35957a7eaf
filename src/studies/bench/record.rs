//! A benchmark as it is saved.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::counts::PlanCounts;
use crate::engine::results::Seconds;
use crate::error::Result;
use crate::files::results::files;
use crate::gpu::{Device, Style, Tuning};

/// The reason for which a task is left out until it has ended.
pub const NOT_REACHED: &str = "the benchmark ended first";

/// The time of one piece of work. Its unit is a point and stage of a flow, a point and real field of a transform, or an
/// empty dispatch.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct BenchEntry {
    pub name: String,
    /// The median of the repeats, for a unit of work.
    pub nanoseconds: f64,
    /// The range of the repeats, over their median.
    pub spread: f64,
    /// The cache whose ordering of the step was the fastest, and was timed. None for the recorded order.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ordered_for_bytes: Option<u64>,
    /// The time within the kernels for a unit of work, from the device's own timestamps.
    #[serde(default)]
    pub kernel_nanoseconds: Option<f64>,
    /// The bytes loaded and stored for a unit of work, where they are known.
    pub bytes: Option<f64>,
    /// The bytes that it moves in a second, over those that a copy does.
    pub bandwidth_share: Option<f64>,
    pub compile_seconds: f64,
    pub warm_up_seconds: f64,
    /// What was wrong with the result, or why there is none.
    pub fault: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub kernels: Vec<KernelTime>,
}

/// One kernel's part of a step.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct KernelTime {
    pub name: String,
    pub dispatches: usize,
    pub seconds: f64,
    pub bytes: u64,
}

/// The time of a whole command, with its start and its files.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct WholeRun {
    pub name: String,
    pub wall_seconds: f64,
    /// The sum over the members. Batches overlap, so it may be more than the wall time.
    pub seconds: Seconds,
}

/// A task that did not fit the device, or was not reached.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LeftOut {
    pub name: String,
    pub reason: String,
}

/// The times that one device took.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Benchmark {
    format: u64,
    version: String,
    device: Value,
    /// 0 until it has been measured.
    pub(super) copy_bytes_per_second: f64,
    pub(super) entries: Vec<BenchEntry>,
    /// Whether the entries were timed with the plans for a GPU, and with which tuning.
    #[serde(default)]
    gpu_plans: Option<bool>,
    #[serde(default)]
    tuning: Option<Tuning>,
    /// Whether the kernels' times are the device's timestamps. If not, each includes a submission and a readback.
    #[serde(default)]
    timestamps: bool,
    #[serde(default)]
    pub(super) counts: PlanCounts,
    #[serde(default)]
    pub(super) runs: Vec<WholeRun>,
    #[serde(default)]
    pub(super) left_out: Vec<LeftOut>,
}

impl Benchmark {
    pub(super) fn new(device: &Device) -> Self {
        Self {
            format: files::FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            device: json!(device.summary),
            copy_bytes_per_second: 0.0,
            entries: Vec::new(),
            gpu_plans: Some(device.style == Style::Gpu),
            tuning: Some(device.tuning),
            timestamps: device.has_timestamps(),
            counts: PlanCounts::default(),
            runs: Vec::new(),
            left_out: Vec::new(),
        }
    }

    pub(super) fn write(&self, path: &Path) -> Result<()> {
        files::write_json(path, &json!(self))
    }

    pub(super) fn device_name(&self) -> String {
        let name = self.device["name"].as_str().unwrap_or("?");
        let backend = self.device["backend"].as_str().unwrap_or("?");
        let software = if self.device["software"] == true { ", software" } else { "" };
        format!("{name}, {backend}{software}")
    }

    /// All that it holds, as it is saved.
    pub fn to_json(&self) -> String {
        format!("{:#}", json!(self))
    }

    /// The counts of the plans for a GPU, of the entries that were asked for.
    pub fn counts(&self) -> &PlanCounts {
        &self.counts
    }

    /// The name of each entry that was left out, with the reason.
    pub fn left_out(&self) -> impl Iterator<Item = (&str, &str)> {
        self.left_out.iter().map(|left| (left.name.as_str(), left.reason.as_str()))
    }

    /// How many entries failed or gave a wrong result.
    pub fn wrong_entries(&self) -> usize {
        self.entries.iter().filter(|entry| entry.fault.is_some()).count()
    }

    /// Whether a signal or the time limit ended it early.
    pub fn was_stopped(&self) -> bool {
        self.left_out.iter().any(|left| left.reason == NOT_REACHED)
    }

    /// Whether it has neither an entry nor a whole run.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty() && self.runs.is_empty()
    }
}
