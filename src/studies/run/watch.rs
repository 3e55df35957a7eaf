//! Notices a device that does not answer while it runs a user's closure, whose loop may never end.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::ThreadId;
use std::time::{Duration, Instant};

use crate::engine::spec::Spec;

/// How long the device may be silent before that is told, and the same once a signal has come.
pub const PATIENCE: Duration = Duration::from_secs(30);
pub const PATIENCE_AFTER_A_SIGNAL: Duration = Duration::from_secs(1);

/// For each thread that waits for such a closure, its file and the moment of the device's last answer.
#[derive(Default)]
pub struct Watch(Mutex<HashMap<ThreadId, (String, Instant)>>);

/// This thread waits for the device until it is dropped.
pub struct Waiting<'a>(&'a Watch);

impl Watch {
    fn waits(&self) -> MutexGuard<'_, HashMap<ThreadId, (String, Instant)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn wait_for(&self, spec: &Spec) -> Waiting<'_> {
        if spec.model.has_user_loop() {
            self.waits().insert(std::thread::current().id(), (spec.closure_name.clone(), Instant::now()));
        }
        Waiting(self)
    }

    /// Says which closure has kept the device from answering for at least this long.
    pub fn stall(&self, patience: Duration) -> Option<String> {
        let waits = self.waits();
        let (file, _) = waits.values().find(|(_, since)| since.elapsed() >= patience)?;
        Some(format!("the device does not answer while it runs {file}. Check that each loop in that closure ends"))
    }
}

impl Waiting<'_> {
    pub fn answered(&self) {
        if let Some((_, since)) = self.0.waits().get_mut(&std::thread::current().id()) {
            *since = Instant::now();
        }
    }
}

impl Drop for Waiting<'_> {
    fn drop(&mut self) {
        self.0.waits().remove(&std::thread::current().id());
    }
}
