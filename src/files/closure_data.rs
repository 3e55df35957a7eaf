//! The arrays of `model.data`, which a custom closure reads by name.

use std::io::{Cursor, Read};
use std::path::Path;
use std::sync::Arc;

use crate::case::DataFile;
use crate::case::syntax::keys::is_word;
use crate::case::syntax::text::{self, excerpt};
use crate::engine::closure::{ClosureData, DataArray};
use crate::error::{Error, Result};
use crate::files::foreign;
use crate::files::npy_header::Header;

const MOST_VALUES: usize = 1 << 20;
/// Each becomes a function, and the compilers slow down with many.
const MOST_ARRAYS: usize = 2000;
const MOST_AXES: usize = 4;

/// Reads one number from its little-endian bytes.
type Decode = fn([u8; 8]) -> f64;

/// The size of a number of NumPy's type `kind`, and how it is read.
fn decoder(kind: &str) -> Option<(usize, Decode)> {
    Some(match kind.get(1..)? {
        "f8" => (8, f64::from_le_bytes),
        "i8" => (8, |bytes| i64::from_le_bytes(bytes) as f64),
        "f4" => (4, |[a, b, c, d, ..]| f32::from_le_bytes([a, b, c, d]).into()),
        "i4" => (4, |[a, b, c, d, ..]| i32::from_le_bytes([a, b, c, d]).into()),
        _ => return None,
    })
}

/// The values of one array, of which there may be `room`.
fn read_values(header: &Header, file: &mut impl Read, room: usize) -> std::result::Result<Vec<f64>, String> {
    let Some((size, decode)) = decoder(&header.kind) else {
        return Err(format!("is of type `{}`. Save it as float32 or float64", excerpt(&header.kind)));
    };
    let count = header.shape.iter().copied().fold(1, usize::saturating_mul);
    if count == 0 || header.shape.len() > MOST_AXES {
        return Err(format!(
            "has the shape {:?}. Give it up to {MOST_AXES} axes, of which none is empty",
            header.shape
        ));
    }
    if count > room {
        return Err(format!(
            "brings the values to more than the limit of {MOST_VALUES}. Check that it is the right file"
        ));
    }
    // One more byte is asked for, since the checksum is compared only at the entry's end.
    let mut bytes = Vec::new();
    let length = file.take((count * size + 1) as u64).read_to_end(&mut bytes);
    if length.ok() != Some(count * size) {
        return Err("is damaged. Save it again".to_owned());
    }

    let is_big_endian = header.kind.starts_with('>');
    let mut values = Vec::with_capacity(count);
    for number in bytes.chunks(size) {
        let mut padded = [0; 8];
        padded[..size].copy_from_slice(number);
        if is_big_endian {
            padded[..size].reverse();
        }
        let value = decode(padded);
        if value.is_nan() || value.abs() > f32::MAX.into() {
            return Err("holds a value that is not finite in f32. Check how it was made".to_owned());
        }
        values.push(value);
    }
    Ok(values)
}

/// The name of an archive's member, unless it cannot be read or leads out of the archive.
fn member_name(archive: &mut zip::ZipArchive<Cursor<&[u8]>>, index: usize) -> Option<String> {
    let path = archive.by_index(index).ok()?.enclosed_name()?;
    Some(path.to_string_lossy().replace('\\', "/"))
}

/// The hash of the arrays' names, shapes and values, which checkpoints keep.
fn fingerprint(arrays: &[DataArray], values: &[f64]) -> String {
    let layout: Vec<_> = arrays.iter().map(|array| (&array.name, &array.shape, array.fortran_order)).collect();
    let layout = serde_json::json!(layout).to_string();
    text::fingerprint(layout.bytes().chain(values.iter().flat_map(|value| value.to_le_bytes())))
}

impl DataFile {
    pub fn read(path: &Path) -> Result<Self> {
        let file = text::read_bytes(path, text::MOST_TABLE_BYTES)?;
        Self::parse(file).map_err(|fault| Error::input(format!("{}: {fault}", path.display())))
    }

    fn parse(file: Vec<u8>) -> std::result::Result<Self, String> {
        let no_archive = |_| "it is no .npz archive. Save the arrays by name, as in numpy.savez(path, weights=weights)";
        let mut archive = zip::ZipArchive::new(Cursor::new(file.as_slice())).map_err(no_archive)?;
        let count = archive.len();
        if count > MOST_ARRAYS {
            return Err(format!("it has more than the limit of {MOST_ARRAYS} arrays. Stack those of one shape"));
        }
        let names: Vec<String> = (0..count).map(|index| member_name(&mut archive, index).unwrap_or_default()).collect();
        if let Some(advice) = foreign::of_archive(names.iter().map(String::as_str)) {
            return Err(advice.to_owned());
        }

        let mut arrays: Vec<DataArray> = Vec::new();
        let mut values = Vec::new();
        for (index, name) in names.iter().enumerate().filter(|(_, name)| !foreign::is_litter(name)) {
            let mut member = archive.by_index(index).map_err(no_archive)?;
            let name = name.trim_end_matches(".npy").to_owned();
            let fault = |what: &str| format!("`{}` {what}", excerpt(&name));
            if !is_word(&name) || name.ends_with("_shape") || arrays.iter().any(|known| known.name == name) {
                return Err(fault(
                    "cannot name an array. Use letters, digits and _, begin with a letter, and do not end in _shape",
                ));
            }
            let header = Header::read(&mut member).ok_or_else(|| fault("is no array. Save it with numpy.savez"))?;
            let first = values.len();
            values.extend(read_values(&header, &mut member, MOST_VALUES - first).map_err(|what| fault(&what))?);
            arrays.push(DataArray { name, shape: header.shape, fortran_order: header.fortran_order, first });
        }
        if arrays.is_empty() {
            return Err("it holds no arrays. Save them by name, as in numpy.savez(path, weights=weights)".to_owned());
        }
        let data = ClosureData { fingerprint: fingerprint(&arrays, &values), arrays, values };
        Ok(Self { data: Arc::new(data), bytes: file.into() })
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;
    use crate::gpu::precision::Precision;

    /// An archive with one array, of the numbers from 1 to 6.
    fn small_archive() -> Vec<u8> {
        let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
        let options = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
        archive.start_file("w.npy", options).unwrap();
        Header::of_reals(Precision::F32, &[2, 3]).write(&mut archive).unwrap();
        archive.write_all(bytemuck::cast_slice(&[1f32, 2.0, 3.0, 4.0, 5.0, 6.0])).unwrap();
        archive.finish().unwrap().into_inner()
    }

    proptest::proptest! {
        #![proptest_config(crate::testing::properties(300))]
        #[test]
        fn a_damaged_archive_is_refused_or_keeps_its_values(place in 0usize..400, byte: u8) {
            let mut file = small_archive();
            let whole = DataFile::parse(file.clone()).unwrap().data.values.clone();
            assert_eq!(whole, [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
            let place = place % file.len();
            file[place] = byte;
            if let Ok(read) = DataFile::parse(file) {
                assert_eq!(read.data.values, whole);
            }
        }
    }
}
