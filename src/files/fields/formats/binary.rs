//! Reals that lie one after another as bytes, as they do in `.npy`, `.vtr` and raw files.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use super::{ArrayInfo, Container, VALUES_AT_ONCE, ValueSink, damaged};
use crate::error::Result;
use crate::gpu::precision::Precision;

/// The signs by which NumPy's name of a type may begin.
pub const BYTE_ORDERS: [char; 3] = ['<', '>', '='];

/// How reals are written.
#[derive(Clone, Copy)]
pub struct Encoding {
    precision: Precision,
    pub big_endian: bool,
}

impl Encoding {
    /// From NumPy's name, such as `<f4`.
    pub fn named(kind: &str) -> Option<Self> {
        let precision = match kind.trim_start_matches(BYTE_ORDERS) {
            "f4" => Precision::F32,
            "f8" => Precision::F64,
            _ => return None,
        };
        Some(Self { precision, big_endian: kind.starts_with('>') })
    }

    /// The bytes of so many values. It saturates, since a damaged header may claim any count.
    pub fn bytes_of(self, count: u64) -> u64 {
        count.saturating_mul(self.precision.bytes())
    }

    /// Hands over the reader's next `count` values.
    pub fn stream(self, reader: &mut impl Read, count: u64, sink: ValueSink) -> Result<()> {
        let width = self.precision.bytes() as usize;
        let mut buffer = vec![0; VALUES_AT_ONCE.min(count as usize) * width];
        for first in (0..count).step_by(VALUES_AT_ONCE) {
            let values = VALUES_AT_ONCE.min((count - first) as usize);
            let bytes = &mut buffer[..values * width];
            reader.read_exact(bytes).map_err(damaged)?;
            if self.big_endian {
                for value in bytes.chunks_mut(width) {
                    value.reverse();
                }
            }
            sink(&self.precision.decode(bytes));
        }
        Ok(())
    }

    /// Passes over the next `count` values of a reader that cannot seek.
    pub fn skip(self, reader: &mut impl Read, count: u64) -> Result<()> {
        self.stream(reader, count, &mut |_| ())
    }
}

/// Where the values of an array lie in its file.
pub struct ArrayBytes {
    pub encoding: Encoding,
    /// The offset of each of its pieces, which are equally long. Only Fortran's records make more than one.
    pub piece_offsets: Vec<u64>,
}

/// Arrays that lie uncompressed in a file.
pub struct BinaryArrays {
    pub file: File,
    pub arrays: Vec<ArrayInfo>,
    /// One for each array.
    pub locations: Vec<ArrayBytes>,
}

impl Container for BinaryArrays {
    fn arrays(&self) -> &[ArrayInfo] {
        &self.arrays
    }

    fn read(&mut self, index: usize, leading: &[usize], sink: ValueSink) -> Result<()> {
        let array = &self.arrays[index];
        let ArrayBytes { encoding, piece_offsets } = &self.locations[index];
        let wanted = array.values_at(leading);
        let piece_length = array.count() / piece_offsets.len() as u64;
        for (piece, &offset) in piece_offsets.iter().enumerate() {
            let piece_start = piece as u64 * piece_length;
            let start = wanted.start.max(piece_start);
            let end = wanted.end.min(piece_start + piece_length);
            self.file.seek(SeekFrom::Start(offset + encoding.bytes_of(start - piece_start))).map_err(damaged)?;
            encoding.stream(&mut self.file, end.saturating_sub(start), sink)?;
        }
        Ok(())
    }
}

/// Up to `count` bytes from `offset` on.
pub fn bytes_at(mut file: &File, offset: u64, count: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(offset))?;
    file.take(count).read_to_end(&mut bytes)?;
    Ok(bytes)
}
