//! Running cases: starts, the time loop, checkpoints and sweeps.

pub mod console;
pub mod devices;
pub mod job;
pub mod replacement;
pub mod session;
pub mod shard;
pub mod watch;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::files::results::folder::Mode;
use console::Console;
use watch::Watch;

/// The share of a wall-time limit, and the most seconds, that are kept back for the last checkpoint.
const WALL_RESERVE: (f64, f64) = (0.1, 60.0);

/// How runs treat their folders, when they must stop, and where they report.
#[derive(Clone, Default)]
pub struct Context {
    pub mode: Mode,
    pub console: Arc<Console>,
    /// Set by a signal.
    pub interrupted: Arc<AtomicBool>,
    pub deadline: Option<Instant>,
    pub watch: Arc<Watch>,
    /// Whether the caller judges the averages itself, so that a run need not warn of them.
    pub judges_averages: bool,
}

impl Context {
    /// `max_wall` is in seconds from now.
    pub fn new(mode: Mode, max_wall: Option<f64>, console: Console) -> Self {
        let allowed =
            |limit: f64| Duration::try_from_secs_f64(limit - (WALL_RESERVE.0 * limit).min(WALL_RESERVE.1)).ok();
        let deadline = max_wall.and_then(allowed).and_then(|allowed| Instant::now().checked_add(allowed));
        Self { mode, deadline, console: Arc::new(console), ..Self::default() }
    }

    pub fn in_mode(&self, mode: Mode) -> Self {
        Self { mode, ..self.clone() }
    }

    /// Whether to stop now, if stopping takes until `by`.
    pub fn must_stop(&self, by: Instant) -> bool {
        self.interrupted.load(Ordering::Relaxed) || self.deadline.is_some_and(|deadline| by >= deadline)
    }
}
