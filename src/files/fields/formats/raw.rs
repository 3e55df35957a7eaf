//! Bare numbers, as C, `numpy.tofile` or Fortran writes them.

use std::fs::File;

use super::ArrayInfo;
use super::binary::{ArrayBytes, BinaryArrays, Encoding, bytes_at};
use crate::case::FieldSource;
use crate::engine::remarks::Remarks;
use crate::error::{Error, Result};
use crate::files::fields::order::component_place;

/// Fortran's sequential files have a record's length before and after it.
const MARKER_BYTES: u64 = 4;
/// The types that are tried if the user names none, the likeliest first.
const USUAL_TYPES: [&str; 4] = ["<f4", "<f8", ">f4", ">f8"];

/// The user's shape, with the axis of the components put in where `initial.axes` has it.
fn full_shape(source: &FieldSource, components: usize) -> Result<Vec<usize>> {
    let mut shape = source.shape.clone().unwrap_or_default();
    if shape.len() == 3 && components == 3 {
        let Some(place) = component_place(source) else {
            return Err(Error::input(
                "`initial.shape` lacks the axis of the three components. Write it as [3, …] or as […, 3]",
            ));
        };
        shape.insert(place, 3);
    }
    Ok(shape)
}

/// The length of the first record, if the file is Fortran's.
fn first_marker(file: &File, encoding: Encoding) -> Option<u64> {
    let bytes = bytes_at(file, 0, MARKER_BYTES).ok()?.try_into().ok()?;
    let marker = if encoding.big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) };
    Some(marker.into())
}

/// Where `count` numbers of this type lie, if they just fill the file.
fn locate(file: &File, length: u64, count: u64, type_name: &str) -> Option<ArrayBytes> {
    let encoding = Encoding::named(type_name)?;
    let value_bytes = encoding.bytes_of(count);
    let spare_bytes = length.checked_sub(value_bytes)?;
    if spare_bytes == 0 {
        return Some(ArrayBytes { encoding, piece_offsets: vec![0] });
    }
    // The velocity may be one record, or a record for each component.
    for records in [1, 3] {
        if spare_bytes == 2 * MARKER_BYTES * records && first_marker(file, encoding)? * records == value_bytes {
            let piece_offsets = (0..records).map(|record| record * (length / records) + MARKER_BYTES).collect();
            return Some(ArrayBytes { encoding, piece_offsets });
        }
    }
    None
}

pub fn open(
    file: File,
    length: u64,
    source: &FieldSource,
    components: usize,
    remarks: &mut Remarks,
) -> Result<BinaryArrays> {
    let array = ArrayInfo::of_reals("", full_shape(source, components)?);
    let type_names = match &source.dtype {
        Some(name) => vec![name.as_str()],
        None => USUAL_TYPES.to_vec(),
    };
    for type_name in type_names {
        let Some(location) = locate(&file, length, array.count(), type_name) else { continue };
        if source.dtype.is_none() {
            remarks.note(format!("its length fits numbers of type {type_name}. `initial.dtype` overrules this"));
        }
        if location.piece_offsets[0] > 0 {
            remarks.note("it is in Fortran's records, whose markers were passed over");
        }
        return Ok(BinaryArrays { file, arrays: vec![array], locations: vec![location] });
    }
    let single = array.count().saturating_mul(4);
    let double = array.count().saturating_mul(8);
    Err(Error::input(format!(
        "it has {length} bytes, and a shape of {:?} takes {single} in float32 or {double} in float64. Check \
         `initial.shape` and `initial.dtype`",
        array.shape
    )))
}
