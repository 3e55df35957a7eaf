//! `summary.json`: how a run ended, and its headline figures.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::files;
use crate::error::Result;
use crate::measurement;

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
    pub version: String,
    #[serde(default)]
    pub warnings: Vec<String>,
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
