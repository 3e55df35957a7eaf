//! Reads the numbers of an HDF5 dataset, slab by slab.

use hdf5_reader::{Dataset, H5Type, SliceInfo, SliceInfoElem};

use super::unreadable;
use crate::error::Result;
use crate::files::fields::formats::packing::StoredType;
use crate::files::fields::formats::slabs::{SLAB_VALUES, slabs};
use crate::files::fields::formats::{VALUES_AT_ONCE, ValueSink};

fn read_as<Number: H5Type + Copy>(
    dataset: &Dataset,
    leading: &[usize],
    slab_values: u64,
    to_real: fn(Number) -> f64,
    sink: ValueSink,
) -> Result<()> {
    for slab in slabs(dataset.shape(), dataset.chunks(), leading, slab_values) {
        let slices = slab.into_iter().map(|range| SliceInfoElem::Slice { start: range.start, end: range.end, step: 1 });
        let selection = SliceInfo { selections: slices.collect() };
        let numbers = dataset.read_slice::<Number>(&selection).map_err(unreadable)?;
        let in_c_order = numbers.as_standard_layout();
        for chunk in in_c_order.as_slice().unwrap_or_default().chunks(VALUES_AT_ONCE) {
            let reals: Vec<f64> = chunk.iter().copied().map(to_real).collect();
            sink(&reals);
        }
    }
    Ok(())
}

/// Hands over the numbers as they are stored, and not yet unpacked.
pub fn read_stored(dataset: &Dataset, stored: StoredType, leading: &[usize], sink: ValueSink) -> Result<()> {
    use StoredType::{Float, Integer};
    match stored {
        Float { bytes: 4 } => read_as::<f32>(dataset, leading, SLAB_VALUES, f64::from, sink),
        Float { .. } => read_as::<f64>(dataset, leading, SLAB_VALUES, f64::from, sink),
        Integer { bytes: 1, is_signed: true } => read_as::<i8>(dataset, leading, SLAB_VALUES, f64::from, sink),
        Integer { bytes: 1, .. } => read_as::<u8>(dataset, leading, SLAB_VALUES, f64::from, sink),
        Integer { bytes: 2, is_signed: true } => read_as::<i16>(dataset, leading, SLAB_VALUES, f64::from, sink),
        Integer { bytes: 2, .. } => read_as::<u16>(dataset, leading, SLAB_VALUES, f64::from, sink),
        Integer { bytes: 4, is_signed: true } => read_as::<i32>(dataset, leading, SLAB_VALUES, f64::from, sink),
        Integer { bytes: 4, .. } => read_as::<u32>(dataset, leading, SLAB_VALUES, f64::from, sink),
        Integer { is_signed: true, .. } => read_as::<i64>(dataset, leading, SLAB_VALUES, |number| number as f64, sink),
        Integer { .. } => read_as::<u64>(dataset, leading, SLAB_VALUES, |number| number as f64, sink),
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::read_as;
    use crate::files::fields::formats::hdf5::Hdf5Arrays;

    #[test]
    fn slabs_of_any_size_give_the_values_of_one_whole_read() {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/inputs/box-zyx.h5");
        let file = Hdf5Arrays::open(&path, path.metadata().unwrap().len(), &[]).unwrap();
        let dataset = &file.datasets.iter().find(|named| named.dataset.shape().len() > 2).unwrap().dataset;
        let whole: Vec<f64> = dataset.read_array::<f32>().unwrap().iter().map(|&value| value.into()).collect();
        for slab_values in [1, 5, 100, 700, 1 << 20] {
            let mut values = Vec::new();
            read_as::<f32>(dataset, &[], slab_values, f64::from, &mut |chunk| values.extend_from_slice(chunk)).unwrap();
            assert_eq!(values, whole, "{slab_values}");
        }
    }
}
