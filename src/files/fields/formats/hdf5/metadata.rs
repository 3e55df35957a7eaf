//! What an HDF5 file says of a dataset: its type, its attributes, and the names and coordinates of its axes.

use std::collections::HashMap;

use hdf5_reader::{Attribute, Dataset, Datatype};

use super::NamedDataset;
use crate::files::fields::formats::packing::{Attributes, StoredType};
use crate::files::fields::formats::{ArrayInfo, ValueKind};

/// The greatest length that HDF5 gives an axis that may grow without end.
const UNLIMITED: u64 = u64::MAX;

/// None for a type whose numbers cannot be read.
pub fn stored_type(datatype: &Datatype) -> Option<StoredType> {
    match *datatype {
        Datatype::FloatingPoint { size: bytes @ (4 | 8), .. } => Some(StoredType::Float { bytes }),
        Datatype::FixedPoint { size: bytes @ (1 | 2 | 4 | 8), signed, .. } => {
            Some(StoredType::Integer { bytes, is_signed: signed })
        }
        _ => None,
    }
}

/// What a type holds whose numbers cannot be read.
fn unreadable_kind(datatype: &Datatype) -> ValueKind {
    match datatype {
        // HDF5 has complex numbers as pairs of a real and an imaginary part.
        Datatype::Compound { fields, .. } if fields.len() == 2 => ValueKind::Complex,
        Datatype::FloatingPoint { size, .. } => ValueKind::Other(format!("float{}", 8 * u32::from(*size))),
        _ => ValueKind::Other("no plain numbers".to_owned()),
    }
}

/// The library converts only an attribute of one number, so each number of a list is made into such an attribute.
fn decode_number(datatype: &Datatype, bytes: &[u8]) -> Option<f64> {
    let single = Attribute {
        name: String::new(),
        datatype: datatype.clone(),
        shape: Vec::new(),
        raw_data: bytes.to_vec(),
        decoded_strings: None,
    };
    single.read_as_f64().ok()
}

impl Attributes for Dataset {
    fn numbers(&self, name: &str) -> Vec<f64> {
        let Ok(list) = self.attribute(name) else { return Vec::new() };
        let Some(StoredType::Float { bytes } | StoredType::Integer { bytes, .. }) = stored_type(&list.datatype) else {
            return Vec::new();
        };
        let count = list.num_elements().unwrap_or(0) as usize;
        let items = list.raw_data.chunks_exact(bytes.into()).take(count);
        items.filter_map(|item| decode_number(&list.datatype, item)).collect()
    }

    fn text(&self, name: &str) -> Option<String> {
        self.attribute(name).ok()?.read_strings().ok()?.into_iter().next()
    }
}

/// For each axis, the address of the first dimension scale that is tied to it. Such a scale is its coordinate.
fn scale_addresses(dataset: &Dataset, address_bytes: u8) -> Vec<Option<u64>> {
    let Ok(list) = dataset.attribute("DIMENSION_LIST") else { return Vec::new() };
    let first_address = |reference: &[u8]| {
        let bytes = dataset.resolve_vlen_reference_bytes(reference, address_bytes.into()).ok()?;
        let addresses = hdf5_reader::reference::read_object_references(&bytes, address_bytes).ok()?;
        addresses.first().copied()
    };
    list.raw_data.chunks_exact(dataset.vlen_reference_size()).take(dataset.ndim()).map(first_address).collect()
}

/// The length of the axis's dimension, if that is an unlimited one of NetCDF.
fn netcdf_records(dataset: &Dataset, axis: usize, scale: &Dataset) -> Option<u64> {
    let is_unlimited = *dataset.max_dims()?.get(axis)? == UNLIMITED;
    if !is_unlimited || scale.attribute("_Netcdf4Dimid").is_err() {
        return None;
    }
    scale.shape().first().copied()
}

/// `scales` has the dimension scale of each axis.
fn describe(named: &NamedDataset, scales: &[Option<&NamedDataset>]) -> ArrayInfo {
    let dataset = &named.dataset;
    let shape = dataset.shape().iter().map(|&length| length as usize).collect();
    let mut array = ArrayInfo::of_reals(&named.name, shape);
    if let Some(stored) = stored_type(dataset.dtype()) {
        array.apply_attributes(stored, dataset);
    } else {
        array.kind = unreadable_kind(dataset.dtype());
    }

    let labels = dataset.attribute("DIMENSION_LABELS").and_then(|labels| labels.read_strings()).unwrap_or_default();
    for axis in 0..dataset.ndim() {
        let scale = scales.get(axis).copied().flatten();
        let label = match (labels.get(axis), scale) {
            (Some(label), _) if !label.is_empty() => label.as_str(),
            (_, Some(scale)) => scale.dataset.name(),
            (_, None) => "",
        };
        array.labels.push(label.to_owned());
        array.scales.push(scale.map(|scale| scale.name.clone()));
        // In NetCDF an array is as long as its unlimited dimension, although its last records may never have been
        // written.
        if let Some(records) = scale.and_then(|scale| netcdf_records(dataset, axis, &scale.dataset)) {
            array.shape[axis] = array.shape[axis].max(records as usize);
        }
    }
    array
}

/// Describes each dataset of a file whose addresses have so many bytes.
pub fn describe_all(datasets: &[NamedDataset], address_bytes: u8) -> Vec<ArrayInfo> {
    let by_address: HashMap<u64, &NamedDataset> =
        datasets.iter().map(|named| (named.dataset.address(), named)).collect();
    let mut arrays = Vec::new();
    for named in datasets {
        let addresses = scale_addresses(&named.dataset, address_bytes);
        let scales: Vec<_> = addresses.into_iter().map(|address| by_address.get(&address?).copied()).collect();
        arrays.push(describe(named, &scales));
    }
    arrays
}
