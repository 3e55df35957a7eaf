//! The formats in which a field may come. Each lists its arrays, and hands over the values of one.

mod hdf5;
mod numpy;
mod raw;
mod vtr;

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use crate::case::FieldSource;
use crate::error::{Error, Result};
use crate::precision::Precision;
use crate::remarks::Remarks;

/// The values that are converted at a time.
const CHUNK: usize = 1 << 16;
/// The most arrays and groups that are looked at in one file.
const MOST_ENTRIES: usize = 20_000;

#[derive(Clone, Debug, PartialEq)]
pub enum Holds {
    Reals,
    Complex,
    /// Anything else, by the name of its type.
    Other(String),
}

#[derive(Clone, Debug)]
pub struct Entry {
    /// With its groups. Empty in a format that holds one array.
    pub name: String,
    pub shape: Vec<usize>,
    pub holds: Holds,
    /// Whether the first axis runs fastest.
    pub fortran_order: bool,
    /// The file's own name for each axis, or none.
    pub labels: Vec<String>,
}

impl Entry {
    fn of_reals(name: &str, shape: Vec<usize>) -> Self {
        Self { name: name.to_owned(), shape, holds: Holds::Reals, fortran_order: false, labels: Vec::new() }
    }

    /// It saturates, since a damaged header may claim any shape.
    pub fn count(&self) -> u64 {
        self.shape.iter().fold(1, |count, &length| count.saturating_mul(length as u64))
    }
}

pub type Sink<'a> = &'a mut dyn FnMut(&[f64]);

pub trait Container {
    fn entries(&self) -> &[Entry];

    /// Refuses entries whose values are not all there, where that shows without reading them.
    fn check(&self, _indices: &[usize]) -> Result<()> {
        Ok(())
    }

    /// Hands over every value of an entry that holds reals, in the order of the file.
    fn read(&mut self, index: usize, sink: Sink) -> Result<()>;
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("it is damaged or cut short ({cause}). Copy or save it again"))
}

fn check_length(length: u64, needed: u64) -> Result<()> {
    if length < needed {
        return Err(Error::input(format!("it is cut short: {length} of {needed} bytes. Copy or save it again")));
    }
    Ok(())
}

/// How the reals of a plain array are written.
#[derive(Clone, Copy)]
struct Encoding {
    precision: Precision,
    big_endian: bool,
}

impl Encoding {
    /// From NumPy's name, such as `<f4`.
    fn named(kind: &str) -> Option<Self> {
        let precision = match kind.trim_start_matches(['<', '>', '=']) {
            "f4" => Precision::F32,
            "f8" => Precision::F64,
            _ => return None,
        };
        Some(Self { precision, big_endian: kind.starts_with('>') })
    }

    fn stream(self, reader: &mut impl Read, count: u64, sink: Sink) -> Result<()> {
        let width = self.precision.bytes() as usize;
        let mut buffer = vec![0; CHUNK.min(count as usize) * width];
        for first in (0..count).step_by(CHUNK) {
            let bytes = &mut buffer[..CHUNK.min((count - first) as usize) * width];
            reader.read_exact(bytes).map_err(damaged)?;
            if self.big_endian {
                bytes.chunks_mut(width).for_each(<[u8]>::reverse);
            }
            sink(&self.precision.decode(bytes));
        }
        Ok(())
    }
}

/// Arrays that lie uncompressed in a file.
struct Plain {
    file: File,
    entries: Vec<Entry>,
    /// For each entry, its encoding and the offset of each of its equal pieces.
    places: Vec<(Encoding, Vec<u64>)>,
}

impl Container for Plain {
    fn entries(&self) -> &[Entry] {
        &self.entries
    }

    fn read(&mut self, index: usize, sink: Sink) -> Result<()> {
        let (encoding, starts) = &self.places[index];
        starts.iter().try_for_each(|&start| {
            self.file.seek(SeekFrom::Start(start)).map_err(damaged)?;
            encoding.stream(&mut self.file, self.entries[index].count() / starts.len() as u64, sink)
        })
    }
}

/// Up to `count` bytes from `offset` on.
fn bytes_at(mut file: &File, offset: u64, count: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(offset))?;
    file.take(count).read_to_end(&mut bytes).map(|_| bytes)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Npy,
    Npz,
    Hdf5,
    Vtr,
    Raw,
}

/// Tells the format by the file's first bytes, whatever its name. The field in it has so many components.
pub fn open(
    path: &Path,
    source: &FieldSource,
    components: usize,
    remarks: &mut Remarks,
) -> Result<(Format, Box<dyn Container>)> {
    let unreadable = |cause: io::Error| Error::input(format!("cannot be read: {cause}. Check the path"));
    let about = path.metadata().map_err(unreadable)?;
    if !about.is_file() {
        return Err(Error::input("it is no ordinary file. Save the field to one"));
    }
    let (file, length) = (File::open(path).map_err(unreadable)?, about.len());
    let head = bytes_at(&file, 0, 16).map_err(unreadable)?;
    // HDF5 lets a block of the user's come first, as MATLAB's files have.
    let is_hdf5 = || {
        [0, 512, 1024, 2048, 4096].iter().any(|&at| bytes_at(&file, at, 8).is_ok_and(|bytes| bytes == hdf5::SIGNATURE))
    };
    let format = match head.as_slice() {
        [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => Format::Npy,
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Format::Npz,
        _ if head.starts_with(b"<?xml") || head.starts_with(b"<VTKFile") => Format::Vtr,
        _ if is_hdf5() => Format::Hdf5,
        _ if source.shape.is_some() => Format::Raw,
        [b'C', b'D', b'F', 1 | 2 | 5, ..] => {
            return Err(Error::input("it is classic NetCDF. Convert it to NetCDF-4 with `nccopy -k nc4`"));
        }
        [] => return Err(Error::input("it is empty. Copy or save it again")),
        _ => {
            return Err(Error::input(
                "it is no .npy, .npz, HDF5, NetCDF-4 or .vtr file. Write it with numpy.save, or give `initial.shape` and \
                 `initial.dtype` if it is raw binary",
            ));
        }
    };
    if format != Format::Raw && (source.shape.is_some() || source.dtype.is_some()) {
        return Err(Error::input("it states its own shape and type. Remove `initial.shape` and `initial.dtype`"));
    }
    let container: Box<dyn Container> = match format {
        Format::Npy => Box::new(numpy::single(file, length)?),
        Format::Npz => Box::new(numpy::Archive::open(file)?),
        Format::Hdf5 => Box::new(hdf5::Datasets::open(path, length, source.arrays.as_deref().unwrap_or_default())?),
        Format::Vtr => Box::new(vtr::open(file, length)?),
        Format::Raw => Box::new(raw::open(file, length, (source, components), remarks)?),
    };
    Ok((format, container))
}
