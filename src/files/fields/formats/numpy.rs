//! NumPy's `.npy`, and the `.npz` archives of them, compressed or not. The Python package adds to an archive what an
//! xarray object declares.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufReader, Read, Seek};

use serde::Deserialize;
use serde_json::Value;

use super::packing::{Attributes, Packing, Stored};
use super::{Container, Encoding, Entry, Holds, MOST_ENTRIES, Plain, Sink, check_length, damaged};
use crate::error::{Error, Result};
use crate::files::foreign;
use crate::files::npy_header::Header;

/// The member that holds a `Declaration` for each array, under the array's name in the archive.
const DECLARATIONS: &str = "declared.json";
const MOST_DECLARATION_BYTES: u64 = 1 << 24;

#[derive(Deserialize)]
struct Declaration {
    name: String,
    dimensions: Vec<String>,
    scales: Vec<Option<String>>,
    /// The type that it had in Python, as NumPy's kind and bytes.
    stored: (char, u8),
    attributes: HashMap<String, Value>,
}

impl Attributes for Declaration {
    fn numbers(&self, name: &str) -> Vec<f64> {
        self.attributes.get(name).and_then(Value::as_array).into_iter().flatten().filter_map(Value::as_f64).collect()
    }

    fn text(&self, name: &str) -> Option<String> {
        self.attributes.get(name)?.as_str().map(str::to_owned)
    }
}

impl Declaration {
    fn apply(&self, entry: &mut Entry) -> Packing {
        let stored = match self.stored {
            (kind @ ('i' | 'u'), bytes) => Stored::Integer { bytes, is_signed: kind == 'i' },
            (_, bytes) => Stored::Float { bytes },
        };
        let holds = entry.holds.clone();
        let packing = entry.adopt(stored, self);
        // Python has turned whole numbers into reals.
        entry.holds = holds;
        entry.name.clone_from(&self.name);
        entry.labels.clone_from(&self.dimensions);
        entry.scales.clone_from(&self.scales);
        packing
    }
}

fn describe(name: &str, header: Header) -> (Entry, Option<Encoding>) {
    let encoding = Encoding::named(&header.kind);
    let holds = match encoding {
        Some(_) => Holds::Reals,
        None if header.kind.trim_start_matches(['<', '>', '=']).starts_with('c') => Holds::Complex,
        None => Holds::Other(header.kind),
    };
    (Entry { holds, fortran_order: header.fortran_order, ..Entry::of_reals(name, header.shape) }, encoding)
}

pub(super) fn single(mut file: File, length: u64) -> Result<Plain> {
    file.rewind().map_err(damaged)?;
    let (entry, encoding) = describe("", Header::read(&mut file).ok_or_else(|| damaged("its header is unreadable"))?);
    let start = file.stream_position().map_err(damaged)?;
    let bytes = encoding.map_or(0, |encoding| encoding.precision.bytes());
    check_length(length, entry.count().saturating_mul(bytes).saturating_add(start))?;
    let places = encoding.map(|encoding| (encoding, vec![start])).into_iter().collect();
    Ok(Plain { file, entries: vec![entry], places })
}

pub struct Archive {
    archive: zip::ZipArchive<BufReader<File>>,
    entries: Vec<Entry>,
    /// The place of each entry in the archive.
    members: Vec<usize>,
    packings: Vec<Option<Packing>>,
}

impl Archive {
    pub fn open(file: File) -> Result<Self> {
        // Deflate cannot do better, so an entry that claims to is damaged.
        const BEST_RATIO: u64 = 1032;
        let mut archive = zip::ZipArchive::new(BufReader::new(file)).map_err(damaged)?;
        let declarations: HashMap<String, Declaration> = match archive.by_name(DECLARATIONS) {
            Ok(file) => serde_json::from_reader(file.take(MOST_DECLARATION_BYTES)).map_err(damaged)?,
            Err(_) => HashMap::new(),
        };
        let mut entries = Vec::new();
        let mut members = Vec::new();
        let mut packings = Vec::new();
        let mut others = Vec::new();
        for member in 0..archive.len().min(MOST_ENTRIES) {
            let mut file = archive.by_index(member).map_err(damaged)?;
            let name = file.enclosed_name().unwrap_or_default().to_string_lossy().replace('\\', "/");
            let Some(name) = name.strip_suffix(".npy").filter(|name| !foreign::is_litter(name)) else {
                others.push(name);
                continue;
            };
            let header = Header::read(&mut file).ok_or_else(|| damaged("the header of an array is unreadable"))?;
            let (mut entry, encoding) = describe(name, header);
            let needed = entry.count().saturating_mul(encoding.map_or(0, |encoding| encoding.precision.bytes()));
            check_length(file.size().min(file.compressed_size().saturating_mul(BEST_RATIO)), needed)?;
            packings.push(declarations.get(name).map(|declaration| declaration.apply(&mut entry)));
            entries.push(entry);
            members.push(member);
        }
        if let Some(format) = foreign::of_archive(others.iter().map(String::as_str)).filter(|_| entries.is_empty()) {
            return Err(Error::input(format));
        }
        Ok(Self { archive, entries, members, packings })
    }
}

impl Container for Archive {
    fn entries(&self) -> &[Entry] {
        &self.entries
    }

    fn read(&mut self, index: usize, outer: &[usize], sink: Sink) -> Result<()> {
        let mut file = self.archive.by_index(self.members[index]).map_err(damaged)?;
        let encoding = Header::read(&mut file).and_then(|header| Encoding::named(&header.kind));
        let encoding = encoding.ok_or_else(|| damaged("it has changed"))?;
        let (first, count) = self.entries[index].part(outer);
        encoding.stream(&mut file, first, &mut |_| ())?;
        match &self.packings[index] {
            Some(packing) => encoding.stream(&mut file, count, &mut |numbers| {
                sink(&numbers.iter().map(|&number| packing.value(number)).collect::<Vec<f64>>())
            })?,
            None => encoding.stream(&mut file, count, sink)?,
        }
        encoding.stream(&mut file, self.entries[index].count() - first - count, &mut |_| ())?;
        // The checksum is compared at the entry's end.
        match file.read(&mut [0]).map_err(damaged)? {
            0 => Ok(()),
            _ => Err(damaged("an array is longer than its shape")),
        }
    }
}
