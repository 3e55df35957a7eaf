//! How a run ended, and its headline figures.

use serde::{Deserialize, Serialize};

use super::Figures;
use crate::error::with_flags;
use crate::gpu::AdapterSummary;

/// How a run stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// It has reached its end.
    Done,
    /// Also the status of a run that is still going, or was killed.
    Stopped,
    /// It has blown up.
    Diverged,
}

impl Status {
    /// The word for it in tables.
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

/// What `summary.json` holds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Summary {
    pub status: Status,
    pub time: f64,
    pub steps: u32,
    pub stages_per_step: u32,
    /// The physical results, `energy` first. A sweep's table has a column for each.
    #[serde(flatten)]
    pub figures: Figures,
    pub device: AdapterSummary,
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
    /// Counts time that was spent on writing the results.
    pub fn charge_writing(&mut self, seconds: f64) {
        self.wall_seconds += seconds;
        self.seconds.writing += seconds;
    }

    /// Adds the warnings that it does not have yet.
    pub fn add_warnings(&mut self, warnings: &[String]) {
        for warning in warnings {
            // One that was read from a file has flags where a new one has marks.
            let text = with_flags(warning);
            if !self.warnings.iter().any(|known| with_flags(known) == text) {
                self.warnings.push(warning.clone());
            }
        }
    }
}
