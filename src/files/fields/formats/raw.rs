//! Bare numbers, as C, `numpy.tofile` or Fortran writes them.

use std::fs::File;

use super::{Encoding, Entry, Plain, bytes_at};
use crate::case::FieldSource;
use crate::engine::remarks::Remarks;
use crate::error::{Error, Result};

/// Fortran's sequential files have a record's length before and after it.
const MARKER_BYTES: u64 = 4;

pub(super) fn open(
    file: File,
    length: u64,
    (source, components): (&FieldSource, usize),
    remarks: &mut Remarks,
) -> Result<Plain> {
    let mut shape = source.shape.clone().unwrap_or_default();
    if shape.len() == 3 && components == 3 {
        let place = source.axes.as_ref().and_then(|axes| axes.replace('t', "").find('c')).ok_or_else(|| {
            Error::input("`initial.shape` lacks the axis of the three components. Write it as [3, …] or as […, 3]")
        })?;
        shape.insert(place, 3);
    }
    let entry = Entry::of_reals("", shape);
    let fitting = |kind: &str| {
        let encoding = Encoding::named(kind)?;
        let bytes = entry.count().saturating_mul(encoding.precision.bytes());
        // The velocity may be one record, or a record for each component.
        let in_records = |&records: &u64| {
            let marker = bytes_at(&file, 0, MARKER_BYTES).ok().and_then(|bytes| bytes.try_into().ok());
            let read = if encoding.big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
            length.checked_sub(bytes) == Some(2 * MARKER_BYTES * records)
                && marker.is_some_and(|marker| u64::from(read(marker)) * records == bytes)
        };
        let starts = match [1, 3].into_iter().find(in_records) {
            Some(records) => (0..records).map(|record| record * (length / records) + MARKER_BYTES).collect(),
            None => (length == bytes).then(|| vec![0])?,
        };
        Some((kind.to_owned(), encoding, starts))
    };
    let kinds = source.dtype.as_deref().map_or(vec!["<f4", "<f8", ">f4", ">f8"], |kind| vec![kind]);
    let (kind, encoding, starts) = kinds.into_iter().find_map(fitting).ok_or_else(|| {
        let [single, double] = [4, 8].map(|bytes| entry.count().saturating_mul(bytes));
        Error::input(format!(
            "it has {length} bytes, and a shape of {:?} takes {single} in float32 or {double} in float64. Check \
             `initial.shape` and `initial.dtype`",
            entry.shape
        ))
    })?;
    if source.dtype.is_none() {
        remarks.note(format!("its length fits numbers of type {kind}. `initial.dtype` overrules this"));
    }
    if starts[0] > 0 {
        remarks.note("it is in Fortran's records, whose markers were passed over");
    }
    Ok(Plain { file, entries: vec![entry], places: vec![(encoding, starts)] })
}
