//! What a user asks of the benchmark.

use std::path::PathBuf;

use super::flows::Sizes;
use crate::gpu::{Device, Style};

/// What to time. The default is the whole standard benchmark.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BenchPlan {
    /// Only the entries whose name contains this text are timed.
    pub only: String,
    /// Whether to take the small grids. A software adapter takes them anyway, unless it runs the plans for a GPU.
    pub small: bool,
    /// Whether to time each kernel even on a device that has no timestamps. Tuning ignores it.
    pub profile: bool,
    /// The file that gets the benchmark as JSON, and again as each entry ends. Tuning ignores it.
    pub save: Option<PathBuf>,
}

impl BenchPlan {
    /// Times the entries whose name contains this text.
    pub fn matching(only: impl Into<String>) -> Self {
        Self { only: only.into(), ..Self::default() }
    }

    pub(super) fn sizes_on(&self, device: &Device) -> Sizes {
        if self.small || device.style == Style::Cpu { Sizes::Small } else { Sizes::Full }
    }
}
