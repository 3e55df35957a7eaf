//! Times each dispatch of a sequence.

use std::time::Instant;

use wgpu::BufferUsages as Usage;

use super::Machine;
use crate::error::Result;
use crate::gpu::memory::create_buffer;
use crate::gpu::program::Sequence;

/// The dispatches that are timed in one submission, with two timestamps each.
const DISPATCHES_A_SUBMISSION: usize = 256;

impl Machine {
    /// Runs the dispatches of `sequence` that are queued when the gates in `open` are, and gives the seconds of each.
    pub fn profile(&mut self, sequence: &Sequence, open: u32) -> Result<Vec<f64>> {
        let dispatches: Vec<usize> = self.program.queued(sequence, open).collect();
        self.prepare(&dispatches, |_, _| {})?;
        self.finish()?;
        if !self.device.has_timestamps() {
            return dispatches.into_iter().map(|index| self.time_on_host(index)).collect();
        }
        let mut seconds = Vec::new();
        for submission in dispatches.chunks(DISPATCHES_A_SUBMISSION) {
            seconds.extend(self.time_on_device(submission)?);
        }
        Ok(seconds)
    }

    /// This includes a submission and a readback, which may take longer than a small kernel.
    fn time_on_host(&mut self, dispatch: usize) -> Result<f64> {
        let start = Instant::now();
        self.submit(&[dispatch])?;
        self.finish()?;
        Ok(start.elapsed().as_secs_f64())
    }

    /// Each dispatch is a pass of its own, since some devices give timestamps only at the ends of a pass.
    fn time_on_device(&mut self, dispatches: &[usize]) -> Result<Vec<f64>> {
        let device = &self.device.device;
        let count = 2 * dispatches.len() as u32;
        let bytes = u64::from(count) * u64::from(wgpu::QUERY_SIZE);
        let queries =
            device.create_query_set(&wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count });
        let resolved = create_buffer(device, bytes, Usage::QUERY_RESOLVE | Usage::COPY_SRC);

        let mut encoder = self.device.encoder();
        for (place, &index) in (0..).zip(dispatches) {
            let timestamp_writes = Some(wgpu::ComputePassTimestampWrites {
                query_set: &queries,
                beginning_of_pass_write_index: Some(2 * place),
                end_of_pass_write_index: Some(2 * place + 1),
            });
            let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes });
            self.encode(&mut pass, index);
        }
        encoder.resolve_query_set(&queries, 0..count, &resolved, 0);
        self.serial.advance(&mut encoder.begin_compute_pass(&Default::default()));
        self.device.queue.submit([encoder.finish()]);

        let parts = self.copy_out(&[(&resolved, 0..bytes)]).wait()?;
        let ticks: Vec<[u64; 2]> = bytemuck::pod_collect_to_vec(&parts[0]);
        let seconds_a_tick = 1e-9 * f64::from(self.device.queue.get_timestamp_period());
        Ok(ticks.into_iter().map(|[start, end]| end.saturating_sub(start) as f64 * seconds_a_tick).collect())
    }
}
