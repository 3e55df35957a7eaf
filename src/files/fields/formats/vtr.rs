//! The ParaView files that `output/vtk.rs` writes.

use std::fs::File;

use super::{Encoding, Entry, Plain, bytes_at, check_length, damaged};
use crate::error::{Error, Result};

const MOST_HEADER_BYTES: u64 = 1 << 16;
const DATA_MARK: &str = "<AppendedData encoding=\"raw\">\n_";
/// Each array follows its own length.
const LENGTH_BYTES: u64 = 8;

fn attribute<'a>(tag: &'a str, name: &str) -> Option<&'a str> {
    tag.split_once(&format!(" {name}=\""))?.1.split('"').next()
}

/// Each array with its encoding and its offset. None if whorls did not write the header.
fn declared(header: &str) -> Option<Vec<(Entry, Encoding, u64)>> {
    let is_ours = attribute(header, "type")? == "RectilinearGrid"
        && attribute(header, "byte_order")? == "LittleEndian"
        && attribute(header, "header_type")? == "UInt64"
        && attribute(header, "compressor").is_none();
    let extent = attribute(header, "WholeExtent").filter(|_| is_ours)?.split(' ').map(|end| end.parse::<u32>().ok());
    let [0, x, 0, y, 0, z] = extent.collect::<Option<Vec<_>>>()?[..] else { return None };
    let [x, y, z] = [x, y, z].map(|last| last as usize + 1);
    let array = |tag: &str| {
        let name = attribute(tag, "Name")?;
        let entry = match name {
            "x" => Entry::of_reals(name, vec![x]),
            "y" => Entry::of_reals(name, vec![y]),
            "z" => Entry::of_reals(name, vec![z]),
            _ => Entry {
                labels: ["z", "y", "x", "c"].map(str::to_owned).to_vec(),
                ..Entry::of_reals(name, vec![z, y, x, attribute(tag, "NumberOfComponents")?.parse().ok()?])
            },
        };
        let encoding = Encoding::named(&attribute(tag, "type")?.replace("Float32", "f4").replace("Float64", "f8"))?;
        Some((entry, encoding, attribute(tag, "offset")?.parse().ok()?))
    };
    header.split("<DataArray").skip(1).map(array).collect()
}

pub(super) fn open(file: File, length: u64) -> Result<Plain> {
    let head = bytes_at(&file, 0, MOST_HEADER_BYTES).map_err(damaged)?;
    let end = head.windows(DATA_MARK.len()).position(|window| window == DATA_MARK.as_bytes());
    let found = end.and_then(|end| Some((end + DATA_MARK.len(), declared(std::str::from_utf8(&head[..end]).ok()?)?)));
    let (data, arrays) = found.ok_or_else(|| {
        Error::input("it is no whole .vtr file that whorls wrote. Read it in Python, and write it with numpy.save")
    })?;
    let mut plain = Plain { file, entries: Vec::new(), places: Vec::new() };
    for (entry, encoding, offset) in arrays {
        let start = offset.saturating_add(data as u64 + LENGTH_BYTES);
        check_length(length, start.saturating_add(entry.count().saturating_mul(encoding.precision.bytes())))?;
        plain.entries.push(entry);
        plain.places.push((encoding, vec![start]));
    }
    Ok(plain)
}
