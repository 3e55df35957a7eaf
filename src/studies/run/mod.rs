//! Runs cases into result folders: the checks beforehand, the time loop and the checkpoints.

pub mod console;
pub mod devices;
pub mod job;
pub mod replacement;
pub mod session;
pub mod settings;
pub mod shard;
pub mod single;
#[cfg(test)]
mod tests;
pub mod watch;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::error::Result;
use crate::files::results::folder::Mode;
use console::Console;
use watch::Watch;

/// The share of a wall-time limit that is kept back for the last checkpoint.
const RESERVED_SHARE: f64 = 0.1;
const MOST_RESERVED_SECONDS: f64 = 60.0;

/// Processes that run tasks, each by passing it to [`work`](crate::sweep::work). They must see the result folder under
/// the same path.
pub trait Workers: Send + Sync {
    /// How many tasks can run at once.
    fn count(&self) -> usize;

    /// Queues these tasks.
    fn start(&self, tasks: Vec<String>) -> Result<()>;

    /// Waits for a moment, and returns how many of those have yet to end. The failure of a task is returned once.
    fn wait(&self) -> Result<usize>;
}

/// How runs treat their folders, when they must stop, and where they report.
#[derive(Clone, Default)]
pub struct Context {
    /// What to do where there are results already.
    pub mode: Mode,
    /// Hears the progress, the notes and the warnings.
    pub console: Arc<Console>,
    /// Once this is set, as by a signal, the work stops with a checkpoint.
    pub interrupted: Arc<AtomicBool>,
    /// Tells another thread whether a user's closure holds the device.
    pub watch: Arc<Watch>,
    /// If there are any, they run the members of every sweep, and this process opens no device.
    pub workers: Option<Arc<dyn Workers>>,
    pub(crate) deadline: Option<Instant>,
    /// Whether the caller judges the averages itself, so that a run need not warn of them.
    pub(crate) judges_averages: bool,
}

/// The moment by which the steps must end. None if it is too far away for the clock.
fn deadline_for(max_wall: f64) -> Option<Instant> {
    let reserve = (RESERVED_SHARE * max_wall).min(MOST_RESERVED_SECONDS);
    let allowed = Duration::try_from_secs_f64(max_wall - reserve).ok()?;
    Instant::now().checked_add(allowed)
}

impl Context {
    /// With a `max_wall`, the work stops with a checkpoint before so many seconds have passed from now.
    pub fn new(mode: Mode, max_wall: Option<f64>, console: Console) -> Self {
        Self { mode, deadline: max_wall.and_then(deadline_for), console: Arc::new(console), ..Self::default() }
    }

    /// The same context with another mode.
    pub fn in_mode(&self, mode: Mode) -> Self {
        Self { mode, ..self.clone() }
    }

    /// Whether to stop now, if stopping takes until `by`.
    pub fn must_stop(&self, by: Instant) -> bool {
        self.is_interrupted() || self.deadline.is_some_and(|deadline| by >= deadline)
    }

    fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }
}
