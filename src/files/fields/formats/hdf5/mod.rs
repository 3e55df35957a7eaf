//! HDF5, and NetCDF-4, which is HDF5 with some conventions.

mod metadata;
mod unwritten;
mod values;

use std::collections::HashSet;
use std::fs::File;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use hdf5_reader::{Dataset, ExternalLinkResolver, FilterRegistry, Hdf5File, OpenOptions};

use super::binary::bytes_at;
use super::packing::Packing;
use super::{ArrayInfo, Container, MOST_MEMBERS, ValueSink, check_length, damaged};
use crate::case::syntax::text::excerpt;
use crate::error::{Error, Result};
use unwritten::LongestRun;

const SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";
/// The registered number of h5py's own compression.
const LZF: u16 = 32_000;
const MOST_CHUNK_BYTES: usize = 1 << 30;

pub struct Hdf5Arrays {
    file: Hdf5File,
    /// One for each array.
    datasets: Vec<NamedDataset>,
    arrays: Vec<ArrayInfo>,
    links: Arc<ExternalLinks>,
}

struct NamedDataset {
    /// With its groups.
    name: String,
    dataset: Dataset,
}

/// Follows no link to another file, but notes the first such file.
#[derive(Default)]
struct ExternalLinks {
    first_file: OnceLock<String>,
}

impl ExternalLinkResolver for ExternalLinks {
    fn resolve_external_link(&self, file: &str) -> hdf5_reader::error::Result<Option<Hdf5File>> {
        self.first_file.get_or_init(|| file.to_owned());
        Ok(None)
    }
}

/// HDF5 lets a block of the user's come first, as MATLAB's files have. Its length is a power of two from 512 on.
pub fn has_signature(file: &File, length: u64) -> bool {
    let block_lengths = (9..63).map(|power| 1 << power);
    let mut offsets = std::iter::once(0).chain(block_lengths).take_while(|&offset| offset < length);
    offsets.any(|offset| bytes_at(file, offset, SIGNATURE.len() as u64).is_ok_and(|bytes| bytes == SIGNATURE))
}

fn unreadable(cause: hdf5_reader::error::Error) -> Error {
    let text = cause.to_string();
    if text.contains("unsupported filter") {
        return Error::input(format!("its compression cannot be read ({text}). Save it with gzip, lzf or none"));
    }
    // Class 3 of the layouts is the virtual one.
    if text.contains("layout class") && text.ends_with('3') {
        return Error::input(
            "it has a virtual dataset, whose values lie in other files. Name one of those if it holds the whole field, \
             or write one in Python with numpy.save(\"field.npy\", h5py.File(path)[name][-1])",
        );
    }
    damaged(text)
}

/// The library's own filters, and LZF.
fn filters() -> FilterRegistry {
    let mut filters = FilterRegistry::new();
    filters.register(
        LZF,
        Box::new(|filter, bytes, _| {
            // The filter's third parameter is the length of an unpacked chunk.
            let length = filter.client_data.get(2).map_or(0, |&length| MOST_CHUNK_BYTES.min(length as usize));
            lzf::decompress(bytes, length).map_err(|cause| hdf5_reader::error::Error::InvalidData(cause.to_string()))
        }),
    );
    filters
}

/// The datasets of all groups, depth first.
fn list_datasets(file: &Hdf5File) -> Result<Vec<NamedDataset>> {
    let mut found = Vec::new();
    let mut waiting = vec![(String::new(), file.root_group().map_err(damaged)?)];
    // Links may lead in circles, and to one dataset under two names.
    let mut seen = HashSet::new();
    while seen.len() < MOST_MEMBERS {
        let Some((prefix, group)) = waiting.pop() else { break };
        let (subgroups, datasets) = group.members().map_err(unreadable)?;
        for dataset in datasets {
            if seen.insert(dataset.address()) {
                found.push(NamedDataset { name: format!("{prefix}{}", dataset.name()), dataset });
            }
        }
        for subgroup in subgroups.into_iter().rev() {
            if seen.insert(subgroup.address()) {
                waiting.push((format!("{prefix}{}/", subgroup.name()), subgroup));
            }
        }
    }
    Ok(found)
}

impl Hdf5Arrays {
    /// Those that are `named` are found under any of their links, however many others there are.
    pub fn open(path: &Path, file_bytes: u64, named: &[String]) -> Result<Self> {
        let links = Arc::new(ExternalLinks::default());
        let options = OpenOptions::default()
            .with_external_link_resolver(links.clone())
            .with_filter_registry(filters())
            .with_chunk_cache_bytes(0)
            .with_max_chunk_bytes(MOST_CHUNK_BYTES);
        let file = Hdf5File::open_with_options(path, options).map_err(damaged)?;
        check_length(file_bytes, file.superblock().eof_address)?;

        let mut datasets = list_datasets(&file)?;
        for name in named {
            let name = name.trim_start_matches('/');
            let Ok(dataset) = file.dataset(name) else { continue };
            if datasets.iter().all(|listed| listed.name != name) {
                datasets.push(NamedDataset { name: name.to_owned(), dataset });
            }
        }
        let arrays = metadata::describe_all(&datasets, file.superblock().offset_size);
        Ok(Self { file, datasets, arrays, links })
    }
}

impl Container for Hdf5Arrays {
    fn arrays(&self) -> &[ArrayInfo] {
        &self.arrays
    }

    fn omission(&self) -> Option<String> {
        let file = excerpt(self.links.first_file.get()?);
        Some(format!("It has an external link to {file}, which is not followed. Name that file itself"))
    }

    fn read(&mut self, index: usize, leading: &[usize], sink: ValueSink) -> Result<()> {
        let dataset = &self.datasets[index].dataset;
        let array = &self.arrays[index];
        if unwritten::has_no_room(&self.file, dataset)? || unwritten::lacks_records(dataset, array, leading) {
            return Err(unwritten::error(array));
        }
        let Some(stored) = metadata::stored_type(dataset.dtype()) else {
            return Err(damaged("an array holds no numbers"));
        };
        let packing = Packing::new(stored, dataset);
        let mut longest_run = LongestRun::default();
        values::read_stored(dataset, stored, leading, &mut |numbers| {
            longest_run.add(numbers);
            sink(&packing.unpack(numbers));
        })?;
        if unwritten::lacks_chunks(dataset, leading, &longest_run)? {
            return Err(unwritten::error(array));
        }
        Ok(())
    }
}
