//! The formats in which a field may come. Each lists its arrays, and hands over the values of one.

mod classic;
mod hdf5;
mod joined;
mod numpy;
mod packing;
mod raw;
mod slabs;
mod vtr;

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use crate::case::FieldSource;
use crate::engine::remarks::Remarks;
use crate::error::{Error, Result};
use crate::files::foreign;
use crate::gpu::precision::Precision;
pub use joined::Joined;
use packing::{Attributes, Packing, Stored};

/// The values that are converted at a time.
const CHUNK: usize = 1 << 16;
/// The most arrays and groups that are looked at in one file.
const MOST_ENTRIES: usize = 20_000;

#[derive(Clone, Debug, PartialEq)]
pub enum Holds {
    Reals,
    /// Whole numbers that no attribute unpacks, with their bits. They can be a coordinate.
    Integers(u32),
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
    /// For each axis, the entry that the file ties to it as its coordinate. Empty if it ties none.
    pub scales: Vec<Option<String>>,
    /// Of a coordinate: the axis that its attributes name, and whether it is a depth.
    pub axis: Option<char>,
    pub points_down: bool,
    /// Whether its attributes call 0 a hole, and are not heeded in that.
    pub spares_zero: bool,
}

impl Entry {
    pub fn of_reals(name: &str, shape: Vec<usize>) -> Self {
        Self {
            name: name.to_owned(),
            shape,
            holds: Holds::Reals,
            fortran_order: false,
            labels: Vec::new(),
            scales: Vec::new(),
            axis: None,
            points_down: false,
            spares_zero: false,
        }
    }

    /// Notes what the attributes of the CF conventions say, and returns how its numbers are unpacked.
    fn adopt(&mut self, stored: Stored, attributes: &impl Attributes) -> Packing {
        let packing = Packing::new(stored, attributes);
        self.holds = match stored {
            Stored::Integer { bytes, .. } if !packing.is_packed => Holds::Integers(8 * u32::from(bytes)),
            _ => Holds::Reals,
        };
        self.points_down = attributes.says("positive", "down");
        self.axis = "xyzt".chars().find(|letter| attributes.says("axis", &letter.to_string()));
        self.axis = self.axis.or(attributes.text("positive").map(|_| 'z'));
        self.spares_zero = packing.spares_zero;
        packing
    }

    /// The first value and the count of those that lie at these places along its first axes.
    fn part(&self, outer: &[usize]) -> (u64, u64) {
        let count: u64 = self.shape[outer.len()..].iter().map(|&length| length as u64).product();
        let blocks =
            outer.iter().zip(&self.shape).fold(0, |blocks, (&place, &length)| blocks * length as u64 + place as u64);
        (blocks * count, count)
    }

    /// It saturates, since a damaged header may claim any shape.
    pub fn count(&self) -> u64 {
        self.shape.iter().fold(1, |count, &length| count.saturating_mul(length as u64))
    }
}

pub type Sink<'a> = &'a mut dyn FnMut(&[f64]);

pub trait Container {
    fn entries(&self) -> &[Entry];

    /// Why an array that the user sees in the file may be missing among the entries.
    fn omission(&self) -> Option<String> {
        None
    }

    /// Hands over the values of an entry that holds numbers, in the order of the file, with NaN for each hole. It takes
    /// only those at the places `outer` along its first axes.
    fn read(&mut self, index: usize, outer: &[usize], sink: Sink) -> Result<()>;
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

    fn read(&mut self, index: usize, outer: &[usize], sink: Sink) -> Result<()> {
        let (encoding, starts) = &self.places[index];
        let (first, count) = self.entries[index].part(outer);
        let piece = self.entries[index].count() / starts.len() as u64;
        for (&start, piece_first) in starts.iter().zip((0..).map(|number| number * piece)) {
            let from = first.max(piece_first);
            let to = (first + count).min(piece_first + piece);
            let offset = start + (from - piece_first) * encoding.precision.bytes();
            self.file.seek(SeekFrom::Start(offset)).map_err(damaged)?;
            encoding.stream(&mut self.file, to.saturating_sub(from), sink)?;
        }
        Ok(())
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
    Classic,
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
    let block_ends = || [0].into_iter().chain((9..63).map(|power| 1 << power)).take_while(|&at| at < length);
    let is_hdf5 = || block_ends().any(|at| bytes_at(&file, at, 8).is_ok_and(|bytes| bytes == hdf5::SIGNATURE));
    let format = match head.as_slice() {
        [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => Format::Npy,
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Format::Npz,
        _ if head.starts_with(b"<?xml") || head.starts_with(b"<VTKFile") => Format::Vtr,
        _ if is_hdf5() => Format::Hdf5,
        _ if source.shape.is_some() => Format::Raw,
        [b'C', b'D', b'F', 1 | 2 | 5, ..] => Format::Classic,
        [] => return Err(Error::input("it is empty. Copy or save it again")),
        _ => {
            return Err(Error::input(foreign::of_head(&head).unwrap_or(
                "it is no .npy, .npz, HDF5, NetCDF or .vtr file. Write it with numpy.save, or give `initial.shape` and \
                 `initial.dtype` if it is raw binary",
            )));
        }
    };
    if format != Format::Raw && (source.shape.is_some() || source.dtype.is_some()) {
        return Err(Error::input("it states its own shape and type. Remove `initial.shape` and `initial.dtype`"));
    }
    let container: Box<dyn Container> = match format {
        Format::Npy => Box::new(numpy::single(file, length)?),
        Format::Npz => Box::new(numpy::Archive::open(file)?),
        Format::Hdf5 => Box::new(hdf5::Datasets::open(path, length, source.arrays.as_deref().unwrap_or_default())?),
        Format::Classic => Box::new(classic::Variables::open(path, length)?),
        Format::Vtr => Box::new(vtr::open(file, length)?),
        Format::Raw => Box::new(raw::open(file, length, (source, components), remarks)?),
    };
    Ok((format, container))
}
