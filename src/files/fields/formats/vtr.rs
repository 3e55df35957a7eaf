//! The ParaView files that whorls itself writes: a header in XML, and then the bytes of each array.

use std::fs::File;

use super::binary::{ArrayBytes, BinaryArrays, Encoding, bytes_at};
use super::{ArrayInfo, check_length, damaged};
use crate::error::{Error, Result};

const MOST_HEADER_BYTES: u64 = 1 << 16;
/// What ends the header.
const DATA_MARK: &str = "<AppendedData encoding=\"raw\">\n_";
/// Each array follows its own length.
const LENGTH_BYTES: u64 = 8;

/// An array that the header lists.
struct VtrArray {
    info: ArrayInfo,
    encoding: Encoding,
    /// That of its first value in the file.
    offset: u64,
}

/// The value of the first attribute of this name in some XML.
fn attribute<'a>(xml: &'a str, name: &str) -> Option<&'a str> {
    let (_, rest) = xml.split_once(&format!(" {name}=\""))?;
    rest.split('"').next()
}

fn is_ours(header: &str) -> bool {
    attribute(header, "type") == Some("RectilinearGrid")
        && attribute(header, "byte_order") == Some("LittleEndian")
        && attribute(header, "header_type") == Some("UInt64")
        && attribute(header, "compressor").is_none()
}

/// The points along x, y and z. The header gives the first and the last index along each.
fn grid_size(header: &str) -> Option<[usize; 3]> {
    let extent = attribute(header, "WholeExtent")?;
    let ends: Vec<u32> = extent.split(' ').map(|end| end.parse().ok()).collect::<Option<_>>()?;
    let [0, last_x, 0, last_y, 0, last_z] = ends[..] else { return None };
    Some([last_x, last_y, last_z].map(|last| last as usize + 1))
}

fn parse_array(tag: &str, size: [usize; 3], data_start: u64) -> Option<VtrArray> {
    let [nx, ny, nz] = size;
    let name = attribute(tag, "Name")?;
    let info = match name {
        "x" => ArrayInfo::of_reals(name, vec![nx]),
        "y" => ArrayInfo::of_reals(name, vec![ny]),
        "z" => ArrayInfo::of_reals(name, vec![nz]),
        _ => {
            let components = attribute(tag, "NumberOfComponents")?.parse().ok()?;
            let labels = ["z", "y", "x", "c"].map(str::to_owned).to_vec();
            ArrayInfo { labels, ..ArrayInfo::of_reals(name, vec![nz, ny, nx, components]) }
        }
    };
    let numpy_type = attribute(tag, "type")?.replace("Float32", "f4").replace("Float64", "f8");
    let offset_in_data: u64 = attribute(tag, "offset")?.parse().ok()?;
    Some(VtrArray {
        info,
        encoding: Encoding::named(&numpy_type)?,
        offset: offset_in_data.saturating_add(data_start + LENGTH_BYTES),
    })
}

/// The arrays of a file that begins with these bytes. None if whorls did not write it.
fn parse_header(head: &[u8]) -> Option<Vec<VtrArray>> {
    let header_end = head.windows(DATA_MARK.len()).position(|window| window == DATA_MARK.as_bytes())?;
    let header = std::str::from_utf8(&head[..header_end]).ok()?;
    if !is_ours(header) {
        return None;
    }
    let size = grid_size(header)?;
    let data_start = (header_end + DATA_MARK.len()) as u64;
    header.split("<DataArray").skip(1).map(|tag| parse_array(tag, size, data_start)).collect()
}

pub fn open(file: File, length: u64) -> Result<BinaryArrays> {
    let head = bytes_at(&file, 0, MOST_HEADER_BYTES).map_err(damaged)?;
    let Some(listed) = parse_header(&head) else {
        return Err(Error::input(
            "it is no whole .vtr file that whorls wrote. Read it in Python, and write it with numpy.save",
        ));
    };
    let mut arrays = Vec::new();
    let mut locations = Vec::new();
    for VtrArray { info, encoding, offset } in listed {
        check_length(length, offset.saturating_add(encoding.bytes_of(info.count())))?;
        arrays.push(info);
        locations.push(ArrayBytes { encoding, piece_offsets: vec![offset] });
    }
    Ok(BinaryArrays { file, arrays, locations })
}
