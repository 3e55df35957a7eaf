//! A benchmark as it is saved.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::counts::Count;
use crate::engine::results::Seconds;
use crate::files::results::files;
use crate::gpu::{Device, Style, Tuning};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Entry {
    pub name: String,
    /// Nanoseconds a point and stage, a point and real field of a transform, or an empty dispatch: the median of the
    /// repeats.
    pub nanoseconds: f64,
    /// The range of the repeats, over their median.
    pub spread: f64,
    /// The time within the kernels for the same unit of work, from the device's own timestamps.
    #[serde(default)]
    pub kernel_nanoseconds: Option<f64>,
    /// Bytes loaded and stored for the same unit of work, where they are known.
    pub bytes: Option<f64>,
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

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct WholeRun {
    pub name: String,
    pub wall_seconds: f64,
    /// The sum over the members. Batches overlap, so it may be more than the wall time.
    pub seconds: Seconds,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LeftOut {
    pub name: String,
    pub reason: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Benchmark {
    pub format: u64,
    pub version: String,
    pub device: Value,
    /// 0 until it has been measured.
    pub copy_bytes_per_second: f64,
    pub entries: Vec<Entry>,
    /// Whether the entries were timed with the plans for a GPU, and with which tuning.
    #[serde(default)]
    pub gpu_plans: Option<bool>,
    #[serde(default)]
    pub tuning: Option<Tuning>,
    /// Whether the kernels' times are the device's timestamps. If not, each includes a submission and a readback.
    #[serde(default)]
    pub timestamps: bool,
    #[serde(default)]
    pub counts: Vec<Count>,
    #[serde(default)]
    pub runs: Vec<WholeRun>,
    #[serde(default)]
    pub left_out: Vec<LeftOut>,
}

impl Benchmark {
    pub(super) fn new(device: &Device) -> Self {
        Self {
            format: files::FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            device: serde_json::json!(device.summary),
            copy_bytes_per_second: 0.0,
            entries: Vec::new(),
            gpu_plans: Some(device.style == Style::Gpu),
            tuning: Some(device.tuning),
            timestamps: device.has_timestamps(),
            counts: Vec::new(),
            runs: Vec::new(),
            left_out: Vec::new(),
        }
    }

    pub fn device_name(&self) -> String {
        let [name, backend] = ["name", "backend"].map(|key| self.device[key].as_str().unwrap_or("?"));
        format!("{name}, {backend}{}", if self.device["software"] == true { ", software" } else { "" })
    }
}
