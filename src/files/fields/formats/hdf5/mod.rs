//! HDF5, and NetCDF-4, which is HDF5 with some conventions.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::{Arc, OnceLock};

use hdf5_reader::messages::HdfMessage;
use hdf5_reader::messages::layout::DataLayout;
use hdf5_reader::{
    Dataset, Datatype, ExternalLinkResolver, FilterRegistry, H5Type, Hdf5File, OpenOptions, SliceInfo, SliceInfoElem,
};

use super::packing::{Attributes, Packing, Stored};
use super::slabs::{SLAB, slabs};
use super::{CHUNK, Container, Entry, Holds, MOST_ENTRIES, Sink, damaged};
use crate::case::syntax::text::excerpt;
use crate::error::{Error, Result};

pub const SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";
/// The registered number of h5py's own compression.
const LZF: u16 = 32_000;
const MOST_CHUNK_BYTES: usize = 1 << 30;

pub struct Datasets {
    file: Hdf5File,
    datasets: Vec<Dataset>,
    entries: Vec<Entry>,
    links: Arc<ExternalLinks>,
}

/// Follows no link to another file, but notes the first such file.
#[derive(Default)]
struct ExternalLinks(OnceLock<String>);

impl ExternalLinkResolver for ExternalLinks {
    fn resolve_external_link(&self, file: &str) -> hdf5_reader::error::Result<Option<Hdf5File>> {
        self.0.get_or_init(|| file.to_owned());
        Ok(None)
    }
}

fn unreadable(cause: hdf5_reader::error::Error) -> Error {
    match cause.to_string() {
        text if text.contains("unsupported filter") => {
            Error::input(format!("its compression cannot be read ({text}). Save it with gzip, lzf or none"))
        }
        // The fourth class of layouts is the virtual one.
        text if text.contains("layout class") && text.ends_with('3') => Error::input(
            "it has a virtual dataset, whose values lie in other files. Name one of those if it holds the whole field, or \
             write one in Python with numpy.save(\"field.npy\", h5py.File(path)[name][-1])",
        ),
        text => damaged(text),
    }
}

fn stored(kind: &Datatype) -> Option<Stored> {
    match *kind {
        Datatype::FloatingPoint { size: bytes @ (4 | 8), .. } => Some(Stored::Float { bytes }),
        Datatype::FixedPoint { size: bytes @ (1 | 2 | 4 | 8), signed, .. } => {
            Some(Stored::Integer { bytes, is_signed: signed })
        }
        _ => None,
    }
}

impl Attributes for Dataset {
    fn numbers(&self, name: &str) -> Vec<f64> {
        let Ok(whole) = self.attribute(name) else { return Vec::new() };
        let Some(Stored::Float { bytes } | Stored::Integer { bytes, .. }) = stored(&whole.datatype) else {
            return Vec::new();
        };
        let one = |bytes: &[u8]| {
            let single = hdf5_reader::Attribute {
                name: String::new(),
                datatype: whole.datatype.clone(),
                shape: Vec::new(),
                raw_data: bytes.to_vec(),
                decoded_strings: None,
            };
            single.read_as_f64().ok()
        };
        let count = whole.num_elements().unwrap_or(0) as usize;
        whole.raw_data.chunks_exact(bytes.into()).take(count).filter_map(one).collect()
    }

    fn text(&self, name: &str) -> Option<String> {
        self.attribute(name).ok()?.read_strings().ok()?.into_iter().next()
    }
}

/// For each axis, the address of the first dimension scale that is tied to it.
fn scale_addresses(dataset: &Dataset, address_bytes: u8) -> Vec<Option<u64>> {
    let Ok(list) = dataset.attribute("DIMENSION_LIST") else { return Vec::new() };
    let first = |reference: &[u8]| {
        let addresses = dataset.resolve_vlen_reference_bytes(reference, address_bytes.into()).ok()?;
        hdf5_reader::reference::read_object_references(&addresses, address_bytes).ok()?.first().copied()
    };
    list.raw_data.chunks_exact(dataset.vlen_reference_size()).take(dataset.ndim()).map(first).collect()
}

/// `scales` has the name and the dataset of each axis's scale.
fn describe(name: &str, dataset: &Dataset, scales: &[Option<&(String, Dataset)>]) -> Entry {
    let mut entry = Entry::of_reals(name, dataset.shape().iter().map(|&length| length as usize).collect());
    match (stored(dataset.dtype()), dataset.dtype()) {
        (Some(stored), _) => drop(entry.adopt(stored, dataset)),
        (_, Datatype::Compound { fields, .. }) if fields.len() == 2 => entry.holds = Holds::Complex,
        (_, Datatype::FloatingPoint { size, .. }) => {
            entry.holds = Holds::Other(format!("float{}", 8 * u32::from(*size)))
        }
        _ => entry.holds = Holds::Other("no plain numbers".to_owned()),
    }
    let labels = dataset.attribute("DIMENSION_LABELS").and_then(|labels| labels.read_strings()).unwrap_or_default();
    let scale = |axis: usize| scales.get(axis).copied().flatten();
    let label = |axis: usize| {
        let own = labels.get(axis).map(String::as_str).filter(|label| !label.is_empty());
        own.or(scale(axis).map(|(_, scale)| scale.name())).unwrap_or_default().to_owned()
    };
    entry.labels = (0..dataset.ndim()).map(label).collect();
    entry.scales = (0..dataset.ndim()).map(|axis| scale(axis).map(|(name, _)| name.clone())).collect();
    // In NetCDF an array is as long as its unlimited dimension, although its last records may never have been written.
    for axis in 0..dataset.ndim() {
        let is_unlimited = dataset.max_dims().and_then(|most| most.get(axis)) == Some(&u64::MAX);
        let dimension = scale(axis).filter(|(_, scale)| is_unlimited && scale.attribute("_Netcdf4Dimid").is_ok());
        let records = dimension.and_then(|(_, scale)| scale.shape().first().copied());
        entry.shape[axis] = entry.shape[axis].max(records.unwrap_or(0) as usize);
    }
    entry
}

fn filters() -> FilterRegistry {
    let mut filters = FilterRegistry::new();
    filters.register(
        LZF,
        Box::new(|filter, bytes, _| {
            let length = filter.client_data.get(2).map_or(0, |&length| MOST_CHUNK_BYTES.min(length as usize));
            lzf::decompress(bytes, length).map_err(|cause| hdf5_reader::error::Error::InvalidData(cause.to_string()))
        }),
    );
    filters
}

impl Datasets {
    /// Those that are `named` are found under any of their links, however many others there are.
    pub fn open(path: &Path, file_bytes: u64, named: &[String]) -> Result<Self> {
        let links = Arc::new(ExternalLinks::default());
        let options = OpenOptions::default()
            .with_external_link_resolver(links.clone())
            .with_filter_registry(filters())
            .with_chunk_cache_bytes(0)
            .with_max_chunk_bytes(MOST_CHUNK_BYTES);
        let file = Hdf5File::open_with_options(path, options).map_err(damaged)?;
        super::check_length(file_bytes, file.superblock().eof_address)?;
        let (mut waiting, mut seen) = (vec![(String::new(), file.root_group().map_err(damaged)?)], HashSet::new());
        let mut found: Vec<(String, Dataset)> = Vec::new();
        // Links may lead in circles, and to one dataset under two names.
        while let Some((prefix, group)) = waiting.pop().filter(|_| seen.len() < MOST_ENTRIES) {
            let (groups, datasets) = group.members().map_err(unreadable)?;
            let fresh = datasets.into_iter().filter(|dataset| seen.insert(dataset.address()));
            found.extend(fresh.map(|dataset| (format!("{prefix}{}", dataset.name()), dataset)));
            let fresh = groups.into_iter().rev().filter(|group| seen.insert(group.address()));
            waiting.extend(fresh.map(|group| (format!("{prefix}{}/", group.name()), group)));
        }
        for name in named.iter().map(|name| name.trim_start_matches('/')) {
            let unlisted = found.iter().all(|(known, _)| known != name);
            found.extend(file.dataset(name).ok().filter(|_| unlisted).map(|dataset| (name.to_owned(), dataset)));
        }
        let by_address: HashMap<u64, &(String, Dataset)> =
            found.iter().map(|named| (named.1.address(), named)).collect();
        let entry = |(name, dataset): &(String, Dataset)| {
            let addresses = scale_addresses(dataset, file.superblock().offset_size);
            let scales: Vec<_> = addresses.into_iter().map(|address| by_address.get(&address?).copied()).collect();
            describe(name, dataset, &scales)
        };
        let entries = found.iter().map(entry).collect();
        Ok(Self { entries, datasets: found.into_iter().map(|(_, dataset)| dataset).collect(), file, links })
    }

    /// Whether the file has set no room aside for a dataset that has no chunks.
    fn has_no_room(&self, dataset: &Dataset) -> Result<bool> {
        let undefined = u64::MAX >> (64 - 8 * u32::from(self.file.superblock().offset_size.clamp(1, 8)));
        let header = self.file.get_or_parse_header(dataset.address()).map_err(unreadable)?;
        Ok(header.messages.iter().any(|message| match message {
            HdfMessage::DataLayout(own) => {
                matches!(own.layout, DataLayout::Contiguous { address, .. } if address >= undefined)
            }
            _ => false,
        }))
    }
}

/// Whether every chunk at these places along the first axes has been written. This unpacks all chunks of the dataset.
fn has_every_chunk(dataset: &Dataset, sides: &[u32], outer: &[usize]) -> Result<bool> {
    let side = |axis: usize| u64::from(sides.get(axis).map_or(1, |side| *side.max(&1)));
    let needed: u64 = (outer.len()..dataset.ndim()).map(|axis| dataset.shape()[axis].div_ceil(side(axis))).product();
    let mut stored = 0;
    for chunk in dataset.iter_chunks().map_err(unreadable)? {
        let chunk = chunk.map_err(unreadable)?;
        let covers =
            |(axis, (&place, &start)): (usize, (&usize, &u64))| place as u64 / side(axis) == start / side(axis);
        stored += u64::from(outer.iter().zip(chunk.offsets()).enumerate().all(covers));
    }
    Ok(stored >= needed)
}

fn convert<T: H5Type + Copy>(
    dataset: &Dataset,
    outer: &[usize],
    most: u64,
    real: fn(T) -> f64,
    sink: Sink,
) -> Result<()> {
    for block in slabs(dataset.shape(), dataset.chunks(), outer, most) {
        let selections =
            block.into_iter().map(|range| SliceInfoElem::Slice { start: range.start, end: range.end, step: 1 });
        let stored = dataset.read_slice::<T>(&SliceInfo { selections: selections.collect() }).map_err(unreadable)?;
        let stored = stored.as_standard_layout();
        for chunk in stored.as_slice().unwrap_or_default().chunks(CHUNK) {
            sink(&chunk.iter().copied().map(real).collect::<Vec<f64>>());
        }
    }
    Ok(())
}

/// Hands over the numbers as they are stored.
fn read_stored(dataset: &Dataset, stored: Stored, outer: &[usize], sink: Sink) -> Result<()> {
    match stored {
        Stored::Float { bytes: 4 } => convert::<f32>(dataset, outer, SLAB, f64::from, sink),
        Stored::Float { .. } => convert::<f64>(dataset, outer, SLAB, f64::from, sink),
        Stored::Integer { bytes: 1, is_signed: true } => convert::<i8>(dataset, outer, SLAB, f64::from, sink),
        Stored::Integer { bytes: 1, .. } => convert::<u8>(dataset, outer, SLAB, f64::from, sink),
        Stored::Integer { bytes: 2, is_signed: true } => convert::<i16>(dataset, outer, SLAB, f64::from, sink),
        Stored::Integer { bytes: 2, .. } => convert::<u16>(dataset, outer, SLAB, f64::from, sink),
        Stored::Integer { bytes: 4, is_signed: true } => convert::<i32>(dataset, outer, SLAB, f64::from, sink),
        Stored::Integer { bytes: 4, .. } => convert::<u32>(dataset, outer, SLAB, f64::from, sink),
        Stored::Integer { is_signed: true, .. } => convert::<i64>(dataset, outer, SLAB, |number| number as f64, sink),
        Stored::Integer { .. } => convert::<u64>(dataset, outer, SLAB, |number| number as f64, sink),
    }
}

impl Container for Datasets {
    fn entries(&self) -> &[Entry] {
        &self.entries
    }

    fn omission(&self) -> Option<String> {
        let file = excerpt(self.links.0.get()?);
        Some(format!("It has an external link to {file}, which is not followed. Name that file itself"))
    }

    /// HDF5 reads what was never written as a fill, so a writer that died leaves a field that looks whole.
    fn read(&mut self, index: usize, outer: &[usize], sink: Sink) -> Result<()> {
        let dataset = &self.datasets[index];
        let entry = &self.entries[index];
        let unwritten = || {
            let name = excerpt(&entry.name);
            Error::input(format!(
                "all or a part of {name} was never written, or lies in another file. Save all of it in one file"
            ))
        };
        let is_there = |(axis, &length): (usize, &u64)| {
            outer.get(axis).map_or(entry.shape[axis], |place| place + 1) as u64 <= length
        };
        if self.has_no_room(dataset)? || !dataset.shape().iter().enumerate().all(is_there) {
            return Err(unwritten());
        }
        let stored = stored(dataset.dtype()).ok_or_else(|| damaged("an array holds no numbers"))?;
        let packing = Packing::new(stored, dataset);
        let mut runs = Runs::default();
        read_stored(dataset, stored, outer, &mut |numbers| {
            numbers.iter().for_each(|&number| runs.add(number));
            sink(&numbers.iter().map(|&number| packing.value(number)).collect::<Vec<f64>>());
        })?;
        // A missing chunk shows as a run of equal numbers, at least as long as the narrowest chunk is wide.
        let Some(sides) = dataset.chunks() else { return Ok(()) };
        let side = sides.get(dataset.ndim().wrapping_sub(1)).map_or(1, |side| u64::from(*side).max(1));
        let narrowest = dataset.shape().last().map_or(1, |length| length.saturating_sub(1) % side + 1);
        if runs.longest >= narrowest && !has_every_chunk(dataset, &sides, outer)? {
            return Err(unwritten());
        }
        Ok(())
    }
}

/// Finds the longest run of equal numbers.
#[derive(Default)]
struct Runs {
    last_bits: u64,
    length: u64,
    longest: u64,
}

impl Runs {
    fn add(&mut self, number: f64) {
        self.length = if number.to_bits() == self.last_bits { self.length + 1 } else { 1 };
        self.last_bits = number.to_bits();
        self.longest = self.longest.max(self.length);
    }
}

#[cfg(test)]
#[test]
fn slabs_of_any_size_give_the_values_of_one_whole_read() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/inputs/box-zyx.h5");
    let file = Datasets::open(&path, path.metadata().unwrap().len(), &[]).unwrap();
    let dataset = file.datasets.iter().find(|dataset| dataset.shape().len() > 2).unwrap();
    let whole: Vec<f64> = dataset.read_array::<f32>().unwrap().iter().map(|&value| value.into()).collect();
    for most in [1, 5, 100, 700, 1 << 20] {
        let mut values = Vec::new();
        convert::<f32>(dataset, &[], most, f64::from, &mut |chunk| values.extend_from_slice(chunk)).unwrap();
        assert_eq!(values, whole, "{most}");
    }
}
