//! Gives a loaded program further orderings of a sequence.

use super::Machine;
use crate::gpu::program::Sequence;

/// The most device memory that all orderings of a program add, for their windows and their jobs.
const MOST_FURTHER_BYTES: u64 = 128 << 20;

impl Machine {
    /// As `Program::reorder`, and also None if the device has no room for it.
    pub async fn reorder(&mut self, sequence: &Sequence, open: u32, cache_bytes: u64) -> Option<Sequence> {
        let ordering = self.program.reorder(sequence, open, cache_bytes)?;
        let most_bytes = self.device.usable_bytes.min(self.planned_bytes + MOST_FURTHER_BYTES);
        if self.program.device_bytes() <= most_bytes && self.allocate_further().await {
            return Some(ordering);
        }
        self.program.pool.storages.truncate(self.memories.len());
        self.program.dispatches.truncate(self.prepared.len());
        None
    }
}
