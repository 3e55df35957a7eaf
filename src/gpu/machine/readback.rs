//! Copies bytes from the device to the host, and waits for them.

use std::ops::Range;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker};

use wgpu::BufferUsages as Usage;

use super::Machine;
use crate::error::Result;
use crate::gpu::array::Array;
use crate::gpu::device::Device;
use crate::gpu::memory::create_buffer;
use crate::gpu::serial::SERIAL_BYTES;

/// How the mapping of a buffer has ended, and until then the task that wants to know.
#[derive(Default)]
struct MappingState {
    outcome: Option<std::result::Result<(), wgpu::BufferAsyncError>>,
    waiter: Option<Waker>,
}

fn locked(mapping: &Mutex<MappingState>) -> MutexGuard<'_, MappingState> {
    mapping.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Asks for a buffer to be mapped into the host's memory, once the work on it is done.
fn start_mapping(buffer: &wgpu::Buffer) -> Arc<Mutex<MappingState>> {
    let mapping = Arc::default();
    let shared = Arc::clone(&mapping);
    buffer.map_async(wgpu::MapMode::Read, .., move |outcome| {
        let mut state = locked(&shared);
        state.outcome = Some(outcome);
        if let Some(waiter) = state.waiter.take() {
            waiter.wake();
        }
    });
    mapping
}

/// A readback that is queued behind the work submitted before it.
pub struct Pending {
    device: Device,
    /// The buffer that gets the parts one after another, and then the serial number.
    staging: wgpu::Buffer,
    submission: Option<wgpu::SubmissionIndex>,
    mapping: Arc<Mutex<MappingState>>,
    part_lengths: Vec<usize>,
    expected_serial: u32,
}

/// Is ready once the bytes are on the host. Only on a device that is `polled` does it return before then.
impl Future for &Pending {
    type Output = Result<()>;

    fn poll(self: Pin<&mut Self>, context: &mut Context) -> Poll<Result<()>> {
        let device = &self.device;
        let poll_type = if device.is_polled {
            wgpu::PollType::Poll
        } else {
            wgpu::PollType::Wait { submission_index: self.submission.clone(), timeout: None }
        };
        device.health()?;
        device.device.poll(poll_type).map_err(|cause| device.failure(cause))?;
        device.health()?;

        let mut mapping = locked(&self.mapping);
        if let Some(outcome) = mapping.outcome.take() {
            return Poll::Ready(outcome.map_err(|cause| device.failure(cause)));
        }
        mapping.waiter = Some(context.waker().clone());
        // A browser calls back on its own, but a native driver only while it is polled.
        if device.is_polled && !cfg!(target_family = "wasm") {
            context.waker().wake_by_ref();
        }
        Poll::Pending
    }
}

impl Pending {
    /// The bytes of each part that was asked for.
    pub async fn parts(self) -> Result<Vec<Vec<u8>>> {
        let mut parts = Vec::new();
        self.visit(|_, bytes| parts.push(bytes.to_vec())).await?;
        Ok(parts)
    }

    /// As `parts`, for a caller that may block.
    pub fn wait(self) -> Result<Vec<Vec<u8>>> {
        pollster::block_on(self.parts())
    }

    /// Shows `take` the number and the bytes of each part, without a copy.
    pub(super) async fn visit(self, mut take: impl FnMut(usize, &[u8])) -> Result<()> {
        (&self).await?;
        let view = self.staging.get_mapped_range(..).map_err(|cause| self.device.failure(cause))?;
        let bytes: &[u8] = &view;
        if !bytes.ends_with(&self.expected_serial.to_le_bytes()) {
            let cause = "it dropped some of its work, as a driver does after a timeout or a reset";
            return Err(self.device.failure(cause));
        }
        let mut start = 0;
        for (number, &length) in self.part_lengths.iter().enumerate() {
            take(number, &bytes[start..start + length]);
            start += length;
        }
        Ok(())
    }
}

impl Machine {
    /// Queues a copy of these byte ranges of arrays that are not cut into slabs.
    pub fn fetch(&self, parts: &[(&Array, Range<u64>)]) -> Pending {
        let parts: Vec<_> =
            parts.iter().map(|(array, range)| (&self.memories[array.storage][0], range.clone())).collect();
        self.copy_out(&parts)
    }

    pub(super) fn copy_out(&self, parts: &[(&wgpu::Buffer, Range<u64>)]) -> Pending {
        let part_lengths: Vec<usize> = parts.iter().map(|(_, range)| (range.end - range.start) as usize).collect();
        let bytes = part_lengths.iter().sum::<usize>() as u64 + SERIAL_BYTES;
        let staging = create_buffer(&self.device.device, bytes, Usage::MAP_READ | Usage::COPY_DST);

        let mut encoder = self.device.encoder();
        let mut offset = 0;
        for (memory, range) in parts {
            let length = range.end - range.start;
            encoder.copy_buffer_to_buffer(memory, range.start, &staging, offset, length);
            offset += length;
        }
        encoder.copy_buffer_to_buffer(&self.serial.counter, 0, &staging, offset, SERIAL_BYTES);
        let submission = self.device.queue.submit([encoder.finish()]);
        let mapping = start_mapping(&staging);
        Pending {
            device: self.device.clone(),
            staging,
            submission,
            mapping,
            part_lengths,
            expected_serial: self.serial.expected,
        }
    }
}
