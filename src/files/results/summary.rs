//! `summary.json`: how a run ended, and its headline figures.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::files;
use crate::engine::measurement;
use crate::error::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Done,
    /// Also the status of a run that is still going, or was killed.
    Stopped,
    Diverged,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Done => "done",
            Self::Stopped => "stopped",
            Self::Diverged => "diverged",
        }
    }
}

/// Where the wall time went. Members that run together share it.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Seconds {
    pub compiling: f64,
    pub starting: f64,
    pub stepping: f64,
    pub writing: f64,
}

impl std::ops::AddAssign for Seconds {
    fn add_assign(&mut self, other: Self) {
        self.compiling += other.compiling;
        self.starting += other.starting;
        self.stepping += other.stepping;
        self.writing += other.writing;
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Summary {
    pub format: u64,
    pub status: Status,
    pub time: f64,
    pub steps: u32,
    pub stages_per_step: u32,
    /// The physical results, `energy` first. A sweep's table has a column for each.
    #[serde(flatten)]
    pub figures: Map<String, Value>,
    pub device: Value,
    pub device_bytes: u64,
    pub dispatches_per_step: usize,
    pub wall_seconds: f64,
    #[serde(default)]
    pub seconds: Seconds,
    pub version: String,
    #[serde(default)]
    pub warnings: Vec<String>,
    /// In a pool, the members that it averages.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub members: Vec<usize>,
    /// Why the run diverged.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
}

impl Summary {
    /// NaN if the run has no such figure.
    pub fn figure(&self, name: &str) -> f64 {
        debug_assert!(
            self.figures.contains_key(name) || measurement::is_declared(name),
            "no figure is called `{name}`"
        );
        self.figures.get(name).and_then(Value::as_f64).unwrap_or(f64::NAN)
    }

    pub fn charge_writing(&mut self, seconds: f64) {
        self.wall_seconds += seconds;
        self.seconds.writing += seconds;
    }

    /// Adds those that it does not have yet.
    pub fn add_warnings(&mut self, warnings: &[String]) {
        for warning in warnings {
            self.warnings.extend((!self.warnings.contains(warning)).then(|| warning.clone()));
        }
    }

    pub fn read(folder: &Path) -> Result<Self> {
        files::read_stored(&folder.join(files::SUMMARY), "Run its case again")
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        files::write_json(&folder.join(files::SUMMARY), &serde_json::json!(self))
    }
}
