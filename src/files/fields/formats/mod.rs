//! The formats in which a field may come. Each lists its arrays, and hands over the values of one.

mod array;
mod binary;
mod classic;
mod hdf5;
mod joined;
mod numpy;
mod packing;
mod raw;
mod slabs;
mod vtr;

use std::fs::File;
use std::io;
use std::path::Path;

use crate::case::FieldSource;
use crate::engine::remarks::Remarks;
use crate::error::{Error, Result};
use crate::files::foreign;
pub use array::{ArrayInfo, ValueKind};
pub use joined::JoinedFiles;
pub use numpy::NpzArrays;

/// The values that are converted and handed over at a time.
const VALUES_AT_ONCE: usize = 1 << 16;
/// The most arrays and groups that are looked at in one file.
const MOST_MEMBERS: usize = 20_000;
/// The first bytes of a file, by which its format is told.
const HEAD_BYTES: u64 = 16;

/// What takes the values of an array, some at a time.
pub type ValueSink<'a> = &'a mut dyn FnMut(&[f64]);

/// An open file of any format.
pub trait Container {
    fn arrays(&self) -> &[ArrayInfo];

    /// Why an array that the user sees in the file may be missing from `arrays`.
    fn omission(&self) -> Option<String> {
        None
    }

    /// Hands over the values of an array that holds numbers, in the order of the file, with NaN for each hole. It takes
    /// only those at the places `leading` along the first axes, as `array[i, j]` does in NumPy.
    fn read(&mut self, index: usize, leading: &[usize], sink: ValueSink) -> Result<()>;

    /// All values of a small array.
    fn read_whole(&mut self, index: usize) -> Result<Vec<f64>> {
        let mut values = Vec::new();
        self.read(index, &[], &mut |chunk| values.extend_from_slice(chunk))?;
        Ok(values)
    }

    /// Adds to a failure to find an array why the file may seem to lack it.
    fn explain(&self, error: Error) -> Error {
        match self.omission() {
            Some(omission) => Error::input(format!("{}. {omission}", error.message())),
            None => error,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Npy,
    Npz,
    /// NetCDF-4 is HDF5 too.
    Hdf5,
    ClassicNetcdf,
    Vtr,
    Raw,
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

fn cannot_read(cause: io::Error) -> Error {
    Error::input(format!("cannot be read: {cause}. Check the path"))
}

/// Tells the format by the file's first bytes, whatever its name.
fn detect_format(file: &File, length: u64, source: &FieldSource) -> Result<Format> {
    let head = binary::bytes_at(file, 0, HEAD_BYTES).map_err(cannot_read)?;
    match head.as_slice() {
        [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => Ok(Format::Npy),
        // A zip archive begins with its first member, or with its closing record if it has none.
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Ok(Format::Npz),
        _ if head.starts_with(b"<?xml") || head.starts_with(b"<VTKFile") => Ok(Format::Vtr),
        _ if hdf5::has_signature(file, length) => Ok(Format::Hdf5),
        _ if source.shape.is_some() => Ok(Format::Raw),
        [b'C', b'D', b'F', 1 | 2 | 5, ..] => Ok(Format::ClassicNetcdf),
        [] => Err(Error::input("it is empty. Copy or save it again")),
        _ => Err(Error::input(foreign::of_head(&head).unwrap_or(
            "it is no .npy, .npz, HDF5, NetCDF or .vtr file. Write it with numpy.save, or give `initial.shape` and \
             `initial.dtype` if it is raw binary",
        ))),
    }
}

/// Opens a file that holds a field of so many components.
pub fn open(
    path: &Path,
    source: &FieldSource,
    components: usize,
    remarks: &mut Remarks,
) -> Result<(Format, Box<dyn Container>)> {
    let metadata = path.metadata().map_err(cannot_read)?;
    if !metadata.is_file() {
        return Err(Error::input("it is no ordinary file. Save the field to one"));
    }
    let length = metadata.len();
    let file = File::open(path).map_err(cannot_read)?;
    let format = detect_format(&file, length, source)?;
    if format != Format::Raw && (source.shape.is_some() || source.dtype.is_some()) {
        return Err(Error::input("it states its own shape and type. Remove `initial.shape` and `initial.dtype`"));
    }
    let named_arrays = source.arrays.as_deref().unwrap_or_default();
    let container: Box<dyn Container> = match format {
        Format::Npy => Box::new(numpy::open_npy(file, length)?),
        Format::Npz => Box::new(numpy::NpzArrays::open(file)?),
        Format::Hdf5 => Box::new(hdf5::Hdf5Arrays::open(path, length, named_arrays)?),
        Format::ClassicNetcdf => Box::new(classic::ClassicArrays::open(path, length)?),
        Format::Vtr => Box::new(vtr::open(file, length)?),
        Format::Raw => Box::new(raw::open(file, length, source, components, remarks)?),
    };
    Ok((format, container))
}
