//! NumPy's `.npy`, and the `.npz` archives of them, compressed or not.

use std::fs::File;
use std::io::{BufReader, Read, Seek};

use super::{Container, Encoding, Entry, Holds, MOST_ENTRIES, Plain, Sink, check_length, damaged};
use crate::error::Result;
use crate::syntax::npy::Header;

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
}

impl Archive {
    pub fn open(file: File) -> Result<Self> {
        // Deflate cannot do better, so an entry that claims to is damaged.
        const BEST_RATIO: u64 = 1032;
        let mut archive = zip::ZipArchive::new(BufReader::new(file)).map_err(damaged)?;
        let (mut entries, mut members) = (Vec::new(), Vec::new());
        for member in 0..archive.len().min(MOST_ENTRIES) {
            let mut file = archive.by_index(member).map_err(damaged)?;
            let name = file.enclosed_name().unwrap_or_default().to_string_lossy().replace('\\', "/");
            let Some(name) = name.strip_suffix(".npy") else { continue };
            let header = Header::read(&mut file).ok_or_else(|| damaged("the header of an array is unreadable"))?;
            let (entry, encoding) = describe(name, header);
            let needed = entry.count().saturating_mul(encoding.map_or(0, |encoding| encoding.precision.bytes()));
            check_length(file.size().min(file.compressed_size().saturating_mul(BEST_RATIO)), needed)?;
            entries.push(entry);
            members.push(member);
        }
        Ok(Self { archive, entries, members })
    }
}

impl Container for Archive {
    fn entries(&self) -> &[Entry] {
        &self.entries
    }

    fn read(&mut self, index: usize, sink: Sink) -> Result<()> {
        let mut file = self.archive.by_index(self.members[index]).map_err(damaged)?;
        let encoding = Header::read(&mut file).and_then(|header| Encoding::named(&header.kind));
        encoding.ok_or_else(|| damaged("it has changed"))?.stream(&mut file, self.entries[index].count(), sink)?;
        // The checksum is compared at the entry's end.
        match file.read(&mut [0]).map_err(damaged)? {
            0 => Ok(()),
            _ => Err(damaged("an array is longer than its shape")),
        }
    }
}
