//! Writes checkpoints on another thread, while the run goes on.

use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crate::engine::remarks::Remarks;
use crate::error::Result;

/// What there is to say of each member's files, under its index.
type Written = Result<Vec<(usize, Remarks)>>;

#[derive(Default)]
pub struct CheckpointWriter {
    thread: Option<JoinHandle<(Written, Duration)>>,
    /// How long the last checkpoint took, from the start of its readback.
    pub last_duration: Duration,
}

impl CheckpointWriter {
    /// The one before must have been waited for.
    pub fn start(&mut self, began: Instant, write: impl FnOnce() -> Written + Send + 'static) {
        self.thread = Some(std::thread::spawn(move || {
            let written = write();
            (written, began.elapsed())
        }));
    }

    /// Whether there is an outcome that `wait` would give at once.
    pub fn has_news(&self) -> bool {
        self.thread.as_ref().is_some_and(JoinHandle::is_finished)
    }

    pub fn wait(&mut self) -> Written {
        let Some(thread) = self.thread.take() else { return Ok(Vec::new()) };
        let (written, duration) = thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        self.last_duration = duration;
        written
    }
}

/// A run that fails still finishes its checkpoint.
impl Drop for CheckpointWriter {
    fn drop(&mut self) {
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}
