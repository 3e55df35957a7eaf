//! Moves arrays between the host and the device, in pieces so small that neither holds a second copy of a large one.

use std::ops::Range;

use pollster::block_on;

use super::Machine;
use crate::error::Result;
use crate::gpu::array::Array;

/// The bytes that cross at once. A large array goes in `MOST_PIECES` pieces, which are thick enough to transpose.
const PIECE_BYTES: u64 = if cfg!(test) { 1 << 12 } else { 16 << 20 };
const MOST_PIECES: u64 = 64;

/// Some planes of one member's part of an array, all in one slab.
struct ArrayPiece<'a> {
    memory: &'a wgpu::Buffer,
    /// Where they lie in that memory.
    bytes: Range<u64>,
    planes: Range<usize>,
}

impl ArrayPiece<'_> {
    fn length(&self) -> u64 {
        self.bytes.end - self.bytes.start
    }
}

/// A piece to be read, with the places of its array and its member in the reader's lists.
struct WantedPiece<'a> {
    piece: ArrayPiece<'a>,
    array_place: usize,
    member_place: usize,
}

/// Gathers pieces, in their order, into readbacks of at most `PIECE_BYTES`. A larger piece is alone in its readback.
fn in_readbacks(pieces: Vec<WantedPiece<'_>>) -> Vec<Vec<WantedPiece<'_>>> {
    let mut readbacks: Vec<Vec<WantedPiece>> = Vec::new();
    let mut bytes = 0;
    for wanted in pieces {
        let length = wanted.piece.length();
        match readbacks.last_mut() {
            Some(last) if bytes + length <= PIECE_BYTES => {
                last.push(wanted);
                bytes += length;
            }
            _ => {
                readbacks.push(vec![wanted]);
                bytes = length;
            }
        }
    }
    readbacks
}

impl Machine {
    /// A member's part of an array, from the lowest plane up.
    fn pieces(&self, array: &Array, member: usize) -> Vec<ArrayPiece<'_>> {
        assert!(!array.is_halved(), "the host knows only whole reals");
        let target = self.program.target;
        let planes = u64::from(array.shape.planes);
        let planes_a_slab = if array.is_in_slabs() { planes.div_ceil(target.slabs.into()) } else { planes };
        let plane_bytes = array.shape.plane_quads() * target.quad_bytes();
        let planes_a_piece = (PIECE_BYTES / plane_bytes).max(planes / MOST_PIECES).max(1);

        let mut pieces = Vec::new();
        let mut first = 0;
        while first < planes {
            let slab = first / planes_a_slab;
            let first_in_slab = first % planes_a_slab;
            let count = planes_a_piece.min(planes_a_slab - first_in_slab).min(planes - first);
            // A slab has its planes of one member, and then those of the next.
            let start = (member as u64 * planes_a_slab + first_in_slab) * plane_bytes;
            pieces.push(ArrayPiece {
                memory: &self.memories[array.storage][slab as usize],
                bytes: start..start + count * plane_bytes,
                planes: first as usize..(first + count) as usize,
            });
            first += count;
        }
        pieces
    }

    /// Writes bytes into an array that is not cut into slabs.
    pub fn write_raw(&self, array: &Array, offset: u64, bytes: &[u8]) {
        self.device.queue.write_buffer(&self.memories[array.storage][0], offset, bytes);
    }

    async fn write_pieces(&self, array: &Array, member: usize, mut write: impl FnMut(ArrayPiece)) -> Result<()> {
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
            bytes.resize(piece.length() as usize, 0);
            fill(piece.planes, &mut bytes);
            self.device.queue.write_buffer(piece.memory, piece.bytes.start, &bytes);
        })
        .await
    }

    /// Writes a member's part of an array from all its bytes.
    pub async fn write_bytes(&self, array: &Array, member: usize, bytes: &[u8]) -> Result<()> {
        let mut rest = bytes;
        self.write_pieces(array, member, |piece| {
            let of_piece = rest.split_off(..piece.length() as usize).expect("one value for each of the shape");
            self.device.queue.write_buffer(piece.memory, piece.bytes.start, of_piece);
        })
        .await
    }

    /// Writes all of a member's values, and blocks meanwhile.
    pub fn write(&self, array: &Array, member: usize, values: &[f64]) -> Result<()> {
        let bytes = self.program.target.precision.encode(values);
        block_on(self.write_bytes(array, member, &bytes))
    }

    /// Reads these members' parts of these arrays, many small ones at once. `take` gets the places of the array and of
    /// the member in their lists, and some planes at a time, from the lowest up.
    pub async fn read_planes(
        &self,
        arrays: &[&Array],
        members: &[usize],
        mut take: impl FnMut((usize, usize), Range<usize>, &[u8]),
    ) -> Result<()> {
        let mut all_pieces = Vec::new();
        for (member_place, &member) in members.iter().enumerate() {
            for (array_place, array) in arrays.iter().enumerate() {
                for piece in self.pieces(array, member) {
                    all_pieces.push(WantedPiece { piece, array_place, member_place });
                }
            }
        }
        for readback in in_readbacks(all_pieces) {
            let parts: Vec<_> =
                readback.iter().map(|wanted| (wanted.piece.memory, wanted.piece.bytes.clone())).collect();
            let take_part = |number: usize, bytes: &[u8]| {
                let wanted = &readback[number];
                take((wanted.array_place, wanted.member_place), wanted.piece.planes.clone(), bytes);
            };
            self.copy_out(&parts).visit(take_part).await?;
        }
        Ok(())
    }

    /// Reads all of a member's values, and blocks meanwhile.
    pub fn read(&self, array: &Array, member: usize) -> Result<Vec<f64>> {
        let precision = self.program.target.precision;
        let mut values = Vec::new();
        block_on(self.read_planes(&[array], &[member], |_, _, bytes| values.extend(precision.decode(bytes))))?;
        Ok(values)
    }
}
