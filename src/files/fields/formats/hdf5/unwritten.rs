//! Finds values that were never written. HDF5 reads them as a fill, so a writer that died leaves a field that looks
//! whole.

use hdf5_reader::messages::HdfMessage;
use hdf5_reader::messages::layout::DataLayout;
use hdf5_reader::{Dataset, Hdf5File};

use super::unreadable;
use crate::case::syntax::text::excerpt;
use crate::error::{Error, Result};
use crate::files::fields::formats::ArrayInfo;

pub fn error(array: &ArrayInfo) -> Error {
    let name = excerpt(&array.name);
    Error::input(format!(
        "all or a part of {name} was never written, or lies in another file. Save all of it in one file"
    ))
}

/// Whether the file has set no room aside for a dataset that has no chunks.
pub fn has_no_room(file: &Hdf5File, dataset: &Dataset) -> Result<bool> {
    // An address with all its bits set stands for none.
    let address_bits = 8 * u32::from(file.superblock().offset_size.clamp(1, 8));
    let no_address = u64::MAX >> (64 - address_bits);
    let header = file.get_or_parse_header(dataset.address()).map_err(unreadable)?;
    Ok(header.messages.iter().any(|message| {
        let HdfMessage::DataLayout(message) = message else { return false };
        matches!(message.layout, DataLayout::Contiguous { address, .. } if address >= no_address)
    }))
}

/// Whether the dataset ends before the wanted part of its array does, as it may along an unlimited dimension.
pub fn lacks_records(dataset: &Dataset, array: &ArrayInfo, leading: &[usize]) -> bool {
    dataset.shape().iter().enumerate().any(|(axis, &written)| {
        let needed = match leading.get(axis) {
            Some(place) => place + 1,
            None => array.shape[axis],
        };
        needed as u64 > written
    })
}

/// Whether a chunk at these places along the first axes was never written. `longest_run` has seen the values there.
pub fn lacks_chunks(dataset: &Dataset, leading: &[usize], longest_run: &LongestRun) -> Result<bool> {
    let Some(sides) = dataset.chunks() else { return Ok(false) };
    let side = |axis: usize| u64::from(sides.get(axis).copied().unwrap_or(1).max(1));

    // To count the chunks, all of them must be unpacked. That is spared if none can be missing: a missing one shows as
    // a run of equal numbers, at least as long as the narrowest chunk is wide.
    let narrowest = match dataset.shape().last() {
        Some(length) => length.saturating_sub(1) % side(dataset.ndim() - 1) + 1,
        None => 1,
    };
    if longest_run.longest < narrowest {
        return Ok(false);
    }

    let needed: u64 = (leading.len()..dataset.ndim()).map(|axis| dataset.shape()[axis].div_ceil(side(axis))).product();
    let mut written = 0;
    for chunk in dataset.iter_chunks().map_err(unreadable)? {
        let chunk = chunk.map_err(unreadable)?;
        let mut places_and_starts = leading.iter().zip(chunk.offsets()).enumerate();
        if places_and_starts.all(|(axis, (&place, &start))| place as u64 / side(axis) == start / side(axis)) {
            written += 1;
        }
    }
    Ok(written < needed)
}

/// Finds the longest run of equal numbers.
#[derive(Default)]
pub struct LongestRun {
    /// Bits are compared, since the fill may be NaN.
    last_bits: u64,
    current: u64,
    longest: u64,
}

impl LongestRun {
    pub fn add(&mut self, numbers: &[f64]) {
        for number in numbers {
            let bits = number.to_bits();
            self.current = if bits == self.last_bits { self.current + 1 } else { 1 };
            self.last_bits = bits;
            self.longest = self.longest.max(self.current);
        }
    }
}
