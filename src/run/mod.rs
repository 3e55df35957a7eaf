//! Running cases: starts, the time loop, checkpoints and sweeps.

pub mod batch;
pub mod checkpoint;
pub mod console;
mod fields;
pub mod fit;
pub mod folder;
pub mod job;
pub mod member;
mod planes;
pub mod session;
pub mod shard;
pub mod snapshot;
pub mod start;
pub mod statistics;
pub mod sweep;
pub mod transfer;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use console::Console;
use folder::Mode;

/// How runs treat their folders, when they must stop, and where they report.
#[derive(Default)]
pub struct Context {
    pub mode: Mode,
    pub console: Console,
    /// Set by a signal.
    pub interrupted: Arc<AtomicBool>,
    pub deadline: Option<Instant>,
    /// Whether the caller judges the averages itself, so that a run need not warn of them.
    pub judges_averages: bool,
}

impl Context {
    /// Whether to stop now, if stopping takes until `by`.
    fn must_stop(&self, by: Instant) -> bool {
        self.interrupted.load(Ordering::Relaxed) || self.deadline.is_some_and(|deadline| by >= deadline)
    }
}
