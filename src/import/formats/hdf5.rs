//! HDF5, and NetCDF-4, which is HDF5 with some conventions.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use hdf5_reader::{Dataset, Datatype, FilterRegistry, H5Type, Hdf5File, OpenOptions, SliceInfo, SliceInfoElem};

use super::{CHUNK, Container, Entry, Holds, MOST_ENTRIES, Sink, damaged};
use crate::error::{Error, Result};

pub const SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";
/// The registered number of h5py's own compression.
const LZF: u16 = 32_000;
/// The values that are read at a time, unless the file's own chunks are thicker.
const SLAB: u64 = 1 << 21;
const MOST_CHUNK_BYTES: usize = 1 << 30;
/// What NetCDF leaves in a value that was never written, unless `_FillValue` names another.
const UNWRITTEN: f64 = 9.969_209_968_386_869e36;
const UNWRITTEN_PACKED: f64 = -32_767.0;

pub struct Datasets {
    datasets: Vec<Dataset>,
    entries: Vec<Entry>,
    file_bytes: u64,
}

fn unreadable(cause: hdf5_reader::error::Error) -> Error {
    match cause.to_string() {
        text if text.contains("unsupported filter") => {
            Error::input(format!("its compression cannot be read ({text}). Save it with gzip, lzf or none"))
        }
        text if text.to_lowercase().contains("virtual") => {
            Error::input("it is a virtual dataset. Name one of the files behind it, or save it as a plain one")
        }
        text => damaged(text),
    }
}

fn number(dataset: &Dataset, attribute: &str) -> Option<f64> {
    dataset.attribute(attribute).and_then(|attribute| attribute.read_as_f64()).ok()
}

fn holds(dataset: &Dataset) -> Holds {
    match dataset.dtype() {
        Datatype::FloatingPoint { size: 4 | 8, .. } => Holds::Reals,
        Datatype::FixedPoint { size: 2, signed: true, .. } if number(dataset, "scale_factor").is_some() => Holds::Reals,
        Datatype::Compound { fields, .. } if fields.len() == 2 => Holds::Complex,
        Datatype::FloatingPoint { size, .. } => Holds::Other(format!("float{}", 8 * u32::from(*size))),
        Datatype::FixedPoint { size, .. } => Holds::Other(format!("int{}", 8 * u32::from(*size))),
        _ => Holds::Other("no plain numbers".to_owned()),
    }
}

/// The names of a dataset's axes, as NetCDF's dimensions or as HDF5's labels.
fn labels(dataset: &Dataset, dimensions: &HashMap<i64, String>) -> Option<Vec<String>> {
    let netcdf = || {
        let numbers = dataset.attribute("_Netcdf4Coordinates").ok()?.read_1d::<i32>().ok()?;
        numbers.iter().map(|&number| dimensions.get(&number.into()).cloned()).collect::<Option<Vec<_>>>()
    };
    netcdf().or_else(|| dataset.attribute("DIMENSION_LABELS").ok()?.read_strings().ok())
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
        let options = OpenOptions::default()
            .with_filter_registry(filters())
            .with_chunk_cache_bytes(0)
            .with_max_chunk_bytes(MOST_CHUNK_BYTES);
        let file = Hdf5File::open_with_options(path, options).map_err(damaged)?;
        super::check_length(file_bytes, file.superblock().eof_address)?;
        let (mut waiting, mut seen) = (vec![(String::new(), file.root_group().map_err(damaged)?)], HashSet::new());
        let mut found: Vec<(String, Dataset)> = Vec::new();
        // Links may lead in circles, and to one dataset under two names.
        while let Some((prefix, group)) = waiting.pop().filter(|_| seen.len() < MOST_ENTRIES) {
            let (groups, datasets) = group.members().map_err(damaged)?;
            let fresh = datasets.into_iter().filter(|dataset| seen.insert(dataset.address()));
            found.extend(fresh.map(|dataset| (format!("{prefix}{}", dataset.name()), dataset)));
            let fresh = groups.into_iter().rev().filter(|group| seen.insert(group.address()));
            waiting.extend(fresh.map(|group| (format!("{prefix}{}/", group.name()), group)));
        }
        for name in named.iter().map(|name| name.trim_start_matches('/')) {
            let unlisted = found.iter().all(|(known, _)| known != name);
            found.extend(file.dataset(name).ok().filter(|_| unlisted).map(|dataset| (name.to_owned(), dataset)));
        }
        let scales =
            found.iter().filter(|(_, dataset)| dataset.shape().len() == 1 && dataset.attribute("CLASS").is_ok());
        let dimension = |(_, dataset): &(String, Dataset)| {
            Some((number(dataset, "_Netcdf4Dimid")? as i64, dataset.name().to_owned()))
        };
        let dimensions = scales.filter_map(dimension).collect();
        let entry = |(name, dataset): &(String, Dataset)| Entry {
            holds: holds(dataset),
            labels: labels(dataset, &dimensions).unwrap_or_default(),
            ..Entry::of_reals(name, dataset.shape().iter().map(|&length| length as usize).collect())
        };
        let entries = found.iter().map(entry).collect();
        Ok(Self { entries, datasets: found.into_iter().map(|(_, dataset)| dataset).collect(), file_bytes })
    }
}

/// Selections of about `most` values, which follow each other in the dataset's order and begin where its chunks do.
fn slabs(shape: &[u64], chunk: Option<Vec<u32>>, most: u64) -> impl Iterator<Item = SliceInfo> {
    let within = |axis: usize| shape.iter().skip(axis + 1).product::<u64>().max(1);
    let cut = (0..shape.len()).find(|&axis| within(axis) <= most).unwrap_or(0);
    let side = chunk.and_then(|sides| sides.get(cut).copied()).map_or(1, |side| side.max(1).into());
    let thickness = (most / within(cut) / side).max(1) * side;
    let step = move |axis: usize| [1, thickness, shape[axis].max(1)][(axis.cmp(&cut) as i8 + 1) as usize];
    let count = (0..shape.len()).map(|axis| shape[axis].div_ceil(step(axis))).product();
    (0..count).map(move |mut index: u64| {
        let range = |axis: usize| {
            let pieces = shape[axis].div_ceil(step(axis));
            let start = index % pieces * step(axis);
            index /= pieces;
            SliceInfoElem::Slice { start, end: shape[axis].min(start + step(axis)), step: 1 }
        };
        let mut selections: Vec<_> = (0..shape.len()).rev().map(range).collect();
        selections.reverse();
        SliceInfo { selections }
    })
}

fn convert<T: H5Type + Copy + Into<f64>>(dataset: &Dataset, most: u64, sink: Sink) -> Result<()> {
    let (scale, offset) =
        (number(dataset, "scale_factor").unwrap_or(1.0), number(dataset, "add_offset").unwrap_or(0.0));
    // A fill of zero is also a velocity.
    let fill = number(dataset, "_FillValue").unwrap_or(if size_of::<T>() == 2 { UNWRITTEN_PACKED } else { UNWRITTEN });
    let holes = [Some(fill), number(dataset, "missing_value")].map(|hole| hole.filter(|&hole| hole != 0.0));
    let value =
        |&stored: &T| if holes.contains(&Some(stored.into())) { f64::NAN } else { stored.into() * scale + offset };
    for slab in slabs(dataset.shape(), dataset.chunks(), most) {
        let stored = dataset.read_slice::<T>(&slab).map_err(unreadable)?;
        let stored = stored.as_standard_layout();
        for chunk in stored.as_slice().unwrap_or_default().chunks(CHUNK) {
            sink(&chunk.iter().map(value).collect::<Vec<f64>>());
        }
    }
    Ok(())
}

impl Container for Datasets {
    fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// HDF5 reads what was never written as zeros, so a writer that died leaves a field that looks whole.
    fn check(&self, indices: &[usize]) -> Result<()> {
        let (mut whole, mut contiguous) = (true, 0u64);
        for dataset in indices.iter().map(|&index| &self.datasets[index]) {
            let Some(chunk) = dataset.chunks() else {
                contiguous = contiguous.saturating_add(dataset.raw_byte_len().map_err(unreadable)? as u64);
                continue;
            };
            let along = dataset.shape().iter().zip(chunk).map(|(length, side)| length.div_ceil(side.max(1).into()));
            let mut chunks = dataset.iter_chunks().map_err(unreadable)?;
            whole &= chunks.try_fold(0, |stored, chunk| chunk.map(|_| stored + 1)).map_err(unreadable)?
                >= along.product::<u64>();
        }
        if whole && contiguous <= self.file_bytes {
            return Ok(());
        }
        Err(Error::input(
            "a part of the velocity was never written, or lies in another file. Save all of it in one file",
        ))
    }

    fn read(&mut self, index: usize, sink: Sink) -> Result<()> {
        let dataset = &self.datasets[index];
        match dataset.dtype() {
            Datatype::FloatingPoint { size: 4, .. } => convert::<f32>(dataset, SLAB, sink),
            Datatype::FloatingPoint { .. } => convert::<f64>(dataset, SLAB, sink),
            _ => convert::<i16>(dataset, SLAB, sink),
        }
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
        convert::<f32>(dataset, most, &mut |chunk| values.extend_from_slice(chunk)).unwrap();
        assert_eq!(values, whole, "{most}");
    }
    assert_eq!(slabs(&[3, 100, 10], Some(vec![1, 8, 10]), 200).count(), 3 * 7);
}
