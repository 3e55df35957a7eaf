//! Moves arrays between the host and the device, in pieces so small that neither holds a second copy of a large one.

use std::ops::Range;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker};

use pollster::block_on;
use wgpu::BufferUsages as Usage;

use super::Machine;
use crate::error::Result;
use crate::gpu::array::{Array, Layout};
use crate::gpu::device::Device;
use crate::gpu::memory::Memory;
use crate::gpu::serial::SERIAL_BYTES;

/// The bytes that cross at once. A large array goes in `MOST_PIECES` pieces, which are thick enough to transpose.
const PIECE_BYTES: u64 = if cfg!(test) { 1 << 12 } else { 16 << 20 };
const MOST_PIECES: u64 = 64;

/// Some planes of one member's part of an array.
struct Piece<'a> {
    memory: &'a Memory,
    bytes: Range<u64>,
    planes: Range<usize>,
}

/// How the mapping of a buffer has ended, and until then the task that wants to know.
#[derive(Default)]
struct Mapping {
    outcome: Option<std::result::Result<(), wgpu::BufferAsyncError>>,
    waiter: Option<Waker>,
}

fn locked(mapping: &Mutex<Mapping>) -> MutexGuard<'_, Mapping> {
    mapping.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A readback that is queued behind the work submitted before it.
pub struct Pending {
    device: Device,
    staging: wgpu::Buffer,
    submission: Option<wgpu::SubmissionIndex>,
    mapping: Arc<Mutex<Mapping>>,
    lengths: Vec<usize>,
    /// The serial number that must follow the parts.
    serial: u32,
}

/// Is ready once the bytes are on the host. Only on a device that is `polled` does it return before then.
impl Future for &Pending {
    type Output = Result<()>;

    fn poll(self: Pin<&mut Self>, context: &mut Context) -> Poll<Result<()>> {
        let device = &self.device;
        let patience = match device.is_polled {
            true => wgpu::PollType::Poll,
            false => wgpu::PollType::Wait { submission_index: self.submission.clone(), timeout: None },
        };
        device.health()?;
        device.device.poll(patience).map_err(|cause| device.failure(cause))?;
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
        self.visit(|bytes| parts.push(bytes.to_vec())).await?;
        Ok(parts)
    }

    /// As `parts`, for a caller that may block.
    pub fn wait(self) -> Result<Vec<Vec<u8>>> {
        block_on(self.parts())
    }

    async fn visit(self, mut take: impl FnMut(&[u8])) -> Result<()> {
        (&self).await?;
        let device = &self.device;
        let view = self.staging.get_mapped_range(..).map_err(|cause| device.failure(cause))?;
        let mut rest: &[u8] = &view;
        if !rest.ends_with(&self.serial.to_le_bytes()) {
            return Err(device.failure("it dropped some of its work, as a driver does after a timeout or a reset"));
        }
        for &length in &self.lengths {
            take(rest.split_off(..length).unwrap_or_default());
        }
        Ok(())
    }
}

impl Machine {
    fn pieces(&self, array: &Array, member: usize) -> Vec<Piece<'_>> {
        let (target, planes) = (self.program.target, u64::from(array.shape.planes));
        let each = planes.div_ceil(if array.layout == Layout::Slabs { target.slabs.into() } else { 1 });
        let plane_bytes = array.shape.plane_quads() * target.quad_bytes();
        let (thickness, mut pieces, mut first) =
            ((PIECE_BYTES / plane_bytes).max(planes / MOST_PIECES).max(1), Vec::new(), 0);
        while first < planes {
            let count = thickness.min(each - first % each).min(planes - first);
            let start = (member as u64 * each + first % each) * plane_bytes;
            pieces.push(Piece {
                memory: &self.memories[array.storage][(first / each) as usize],
                bytes: start..start + count * plane_bytes,
                planes: first as usize..(first + count) as usize,
            });
            first += count;
        }
        pieces
    }

    pub fn write_raw(&self, array: &Array, offset: u64, bytes: &[u8]) {
        self.memories[array.storage][0].write(&self.device.queue, offset, bytes);
    }

    async fn write_pieces(&self, array: &Array, member: usize, mut write: impl FnMut(Piece)) -> Result<()> {
        let pieces = self.pieces(array, member);
        let is_large = pieces.len() > 1;
        for piece in pieces {
            write(piece);
            // The queue keeps a copy of each piece until it has run.
            if is_large {
                self.finished().await?;
            }
        }
        Ok(())
    }

    /// Writes a member's part of an array. `fill` gets some planes at a time, as zeros.
    pub async fn write_planes(
        &self,
        array: &Array,
        member: usize,
        mut fill: impl FnMut(Range<usize>, &mut [u8]),
    ) -> Result<()> {
        let mut bytes = Vec::new();
        self.write_pieces(array, member, |piece| {
            bytes.clear();
            bytes.resize((piece.bytes.end - piece.bytes.start) as usize, 0);
            fill(piece.planes, &mut bytes);
            piece.memory.write(&self.device.queue, piece.bytes.start, &bytes);
        })
        .await
    }

    pub async fn write_bytes(&self, array: &Array, member: usize, mut bytes: &[u8]) -> Result<()> {
        self.write_pieces(array, member, |piece| {
            let own = bytes.split_off(..(piece.bytes.end - piece.bytes.start) as usize);
            piece.memory.write(&self.device.queue, piece.bytes.start, own.expect("one value for each of the shape"));
        })
        .await
    }

    /// Writes all of a member's values, and blocks meanwhile.
    pub fn write(&self, array: &Array, member: usize, values: &[f64]) -> Result<()> {
        block_on(self.write_bytes(array, member, &self.program.target.precision.encode(values)))
    }

    /// Reads these members' parts of these arrays, many small ones at once. `take` gets the places of the array and of the
    /// member in their lists, and some planes at a time, from the lowest up.
    pub async fn read_planes(
        &self,
        arrays: &[&Array],
        members: &[usize],
        mut take: impl FnMut((usize, usize), Range<usize>, &[u8]),
    ) -> Result<()> {
        let places = (0..members.len()).flat_map(|member| (0..arrays.len()).map(move |array| (array, member)));
        let pieces = |place: (usize, usize)| {
            self.pieces(arrays[place.0], members[place.1]).into_iter().map(move |piece| (place, piece))
        };
        let mut rest = places.flat_map(pieces).peekable();
        while rest.peek().is_some() {
            let (mut group, mut bytes) = (Vec::new(), 0);
            let length = |piece: &Piece| piece.bytes.end - piece.bytes.start;
            while let Some(next) = rest.next_if(|(_, piece)| bytes == 0 || bytes + length(piece) <= PIECE_BYTES) {
                bytes += length(&next.1);
                group.push(next);
            }
            let parts: Vec<_> = group.iter().map(|(_, piece)| (piece.memory, piece.bytes.clone())).collect();
            let mut group = group.into_iter();
            self.copy_out(&parts)
                .visit(|bytes| group.next().into_iter().for_each(|(place, piece)| take(place, piece.planes, bytes)))
                .await?;
        }
        Ok(())
    }

    /// Reads all of a member's values, and blocks meanwhile.
    pub fn read(&self, array: &Array, member: usize) -> Result<Vec<f64>> {
        let (precision, mut values) = (self.program.target.precision, Vec::new());
        block_on(self.read_planes(&[array], &[member], |_, _, bytes| values.extend(precision.decode(bytes))))
            .map(|()| values)
    }

    /// Queues a copy of these byte ranges of arrays that are not cut into slabs.
    pub fn fetch(&self, parts: &[(&Array, Range<u64>)]) -> Pending {
        let buffer = |(array, range): &(&Array, Range<u64>)| (&self.memories[array.storage][0], range.clone());
        self.copy_out(&parts.iter().map(buffer).collect::<Vec<_>>())
    }

    pub(super) fn copy_out(&self, parts: &[(&Memory, Range<u64>)]) -> Pending {
        let lengths: Vec<usize> = parts.iter().map(|(_, range)| (range.end - range.start) as usize).collect();
        let bytes = lengths.iter().sum::<usize>() as u64 + SERIAL_BYTES;
        let staging = Memory::buffer(&self.device.device, bytes, Usage::MAP_READ | Usage::COPY_DST);
        let mut encoder = self.device.device.create_command_encoder(&Default::default());
        let mut offset = 0;
        for (memory, range) in parts {
            memory.copy_out(&mut encoder, range, &staging, offset);
            offset += range.end - range.start;
        }
        encoder.copy_buffer_to_buffer(&self.serial.counter, 0, &staging, offset, SERIAL_BYTES);
        let submission = self.device.queue.submit([encoder.finish()]);
        let mapping = Arc::<Mutex<Mapping>>::default();
        let shared = Arc::clone(&mapping);
        staging.map_async(wgpu::MapMode::Read, .., move |outcome| {
            let mut mapping = locked(&shared);
            mapping.outcome = Some(outcome);
            mapping.waiter.take().into_iter().for_each(Waker::wake);
        });
        Pending { device: self.device.clone(), staging, submission, mapping, lengths, serial: self.serial.expected }
    }
}
