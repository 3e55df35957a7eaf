//! Notices a device that does not answer while it runs a user's closure, whose loop may never end.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use crate::engine::spec::Spec;

/// A thread's wait for a device that runs a user's closure.
struct ClosureWait {
    file: String,
    last_answer: Instant,
}

/// Knows how long the device has been silent while it runs a user's closure, whose loop may never end.
#[derive(Default)]
pub struct Watch {
    waits: Mutex<HashMap<ThreadId, ClosureWait>>,
}

/// This thread waits for the device until it is dropped.
pub struct Waiting<'a> {
    watch: &'a Watch,
}

impl Watch {
    /// How long the device may be silent before the user should be told.
    pub const PATIENCE: Duration = Duration::from_secs(30);
    /// The same once the user has asked the work to stop.
    pub const PATIENCE_AFTER_A_SIGNAL: Duration = Duration::from_secs(1);

    fn waits(&self) -> MutexGuard<'_, HashMap<ThreadId, ClosureWait>> {
        self.waits.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn wait_for(&self, spec: &Spec) -> Waiting<'_> {
        if spec.model.has_user_loop() {
            let wait = ClosureWait { file: spec.closure_name.clone(), last_answer: Instant::now() };
            self.waits().insert(thread::current().id(), wait);
        }
        Waiting { watch: self }
    }

    /// Says which closure has kept the device from answering for at least this long.
    pub fn stall(&self, patience: Duration) -> Option<String> {
        let waits = self.waits();
        let file = &waits.values().find(|wait| wait.last_answer.elapsed() >= patience)?.file;
        Some(format!("the device does not answer while it runs {file}. Check that each loop in that closure ends"))
    }
}

impl Waiting<'_> {
    pub fn answered(&self) {
        if let Some(wait) = self.watch.waits().get_mut(&thread::current().id()) {
            wait.last_answer = Instant::now();
        }
    }
}

impl Drop for Waiting<'_> {
    fn drop(&mut self) {
        self.watch.waits().remove(&thread::current().id());
    }
}
