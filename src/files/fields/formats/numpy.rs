//! NumPy's `.npy`, and the `.npz` archives of them, compressed or not. The Python package adds to an archive what an
//! xarray object declares.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufReader, Read, Seek};

use serde::Deserialize;
use serde_json::Value;

use super::binary::{ArrayBytes, BYTE_ORDERS, BinaryArrays, Encoding};
use super::packing::{Attributes, Packing, StoredType};
use super::{ArrayInfo, Container, MOST_MEMBERS, ValueKind, ValueSink, check_length, damaged};
use crate::error::{Error, Result};
use crate::files::foreign;
use crate::files::npy_header::Header;

/// The member that holds an `XarrayDeclaration` for each array, under the array's name in the archive.
const DECLARATIONS: &str = "declared.json";
const MOST_DECLARATION_BYTES: u64 = 1 << 24;
/// Deflate cannot compress by more than this factor, so a member that claims to is damaged.
const BEST_COMPRESSION: u64 = 1032;

#[derive(Deserialize)]
struct XarrayDeclaration {
    name: String,
    dimensions: Vec<String>,
    scales: Vec<Option<String>>,
    /// The type that it had in Python, as NumPy's kind and bytes.
    stored: (char, u8),
    attributes: HashMap<String, Value>,
}

impl Attributes for XarrayDeclaration {
    fn numbers(&self, name: &str) -> Vec<f64> {
        match self.attributes.get(name) {
            Some(Value::Array(items)) => items.iter().filter_map(Value::as_f64).collect(),
            _ => Vec::new(),
        }
    }

    fn text(&self, name: &str) -> Option<String> {
        self.attributes.get(name)?.as_str().map(str::to_owned)
    }
}

impl XarrayDeclaration {
    fn stored_type(&self) -> StoredType {
        match self.stored {
            ('i', bytes) => StoredType::Integer { bytes, is_signed: true },
            ('u', bytes) => StoredType::Integer { bytes, is_signed: false },
            (_, bytes) => StoredType::Float { bytes },
        }
    }

    /// Gives the array its names and attributes, and returns how its numbers are unpacked.
    fn apply_to(&self, array: &mut ArrayInfo) -> Packing {
        // Python has turned whole numbers into reals, so the kind stays that of the archive.
        let kind = array.kind.clone();
        let packing = array.apply_attributes(self.stored_type(), self);
        array.kind = kind;
        array.name.clone_from(&self.name);
        array.labels.clone_from(&self.dimensions);
        array.scales.clone_from(&self.scales);
        packing
    }
}

fn describe(name: &str, header: &Header) -> ArrayInfo {
    let kind = if Encoding::named(&header.kind).is_some() {
        ValueKind::Reals
    } else if header.kind.trim_start_matches(BYTE_ORDERS).starts_with('c') {
        ValueKind::Complex
    } else {
        ValueKind::Other(header.kind.clone())
    };
    ArrayInfo { kind, fortran_order: header.fortran_order, ..ArrayInfo::of_reals(name, header.shape.clone()) }
}

pub fn open_npy(mut file: File, length: u64) -> Result<BinaryArrays> {
    file.rewind().map_err(damaged)?;
    let header = Header::read(&mut file).ok_or_else(|| damaged("its header is unreadable"))?;
    let array = describe("", &header);
    let offset = file.stream_position().map_err(damaged)?;
    // An array of another type is listed for the message that refuses it, and is never read.
    let mut locations = Vec::new();
    if let Some(encoding) = Encoding::named(&header.kind) {
        check_length(length, offset.saturating_add(encoding.bytes_of(array.count())))?;
        locations.push(ArrayBytes { encoding, piece_offsets: vec![offset] });
    }
    Ok(BinaryArrays { file, arrays: vec![array], locations })
}

pub struct NpzArrays {
    archive: zip::ZipArchive<BufReader<File>>,
    arrays: Vec<ArrayInfo>,
    /// One for each array.
    members: Vec<NpzMember>,
}

struct NpzMember {
    index_in_archive: usize,
    /// Only an array that came from xarray has one.
    packing: Option<Packing>,
}

impl NpzArrays {
    pub fn open(file: File) -> Result<Self> {
        let mut archive = zip::ZipArchive::new(BufReader::new(file)).map_err(damaged)?;
        let declarations: HashMap<String, XarrayDeclaration> = match archive.by_name(DECLARATIONS) {
            Ok(file) => serde_json::from_reader(file.take(MOST_DECLARATION_BYTES)).map_err(damaged)?,
            Err(_) => HashMap::new(),
        };
        let mut arrays = Vec::new();
        let mut members = Vec::new();
        let mut other_paths = Vec::new();
        for index_in_archive in 0..archive.len().min(MOST_MEMBERS) {
            let mut file = archive.by_index(index_in_archive).map_err(damaged)?;
            let path = file.enclosed_name().unwrap_or_default().to_string_lossy().replace('\\', "/");
            let name = match path.strip_suffix(".npy") {
                Some(name) if !foreign::is_litter(name) => name,
                _ => {
                    other_paths.push(path);
                    continue;
                }
            };
            let header = Header::read(&mut file).ok_or_else(|| damaged("the header of an array is unreadable"))?;
            let mut array = describe(name, &header);
            if let Some(encoding) = Encoding::named(&header.kind) {
                let credible_length = file.size().min(file.compressed_size().saturating_mul(BEST_COMPRESSION));
                check_length(credible_length, encoding.bytes_of(array.count()))?;
            }
            let packing = declarations.get(name).map(|declaration| declaration.apply_to(&mut array));
            arrays.push(array);
            members.push(NpzMember { index_in_archive, packing });
        }
        if arrays.is_empty()
            && let Some(advice) = foreign::of_archive(other_paths.iter().map(String::as_str))
        {
            return Err(Error::input(advice));
        }
        Ok(Self { archive, arrays, members })
    }
}

impl Container for NpzArrays {
    fn arrays(&self) -> &[ArrayInfo] {
        &self.arrays
    }

    fn read(&mut self, index: usize, leading: &[usize], sink: ValueSink) -> Result<()> {
        let array = &self.arrays[index];
        let member = &self.members[index];
        let mut file = self.archive.by_index(member.index_in_archive).map_err(damaged)?;
        let Some(encoding) = Header::read(&mut file).and_then(|header| Encoding::named(&header.kind)) else {
            return Err(damaged("it has changed"));
        };

        let wanted = array.values_at(leading);
        encoding.skip(&mut file, wanted.start)?;
        encoding.stream(&mut file, wanted.end - wanted.start, &mut |numbers| match &member.packing {
            Some(packing) => sink(&packing.unpack(numbers)),
            None => sink(numbers),
        })?;

        // The checksum is compared only at the member's end, so the rest is read too.
        encoding.skip(&mut file, array.count() - wanted.end)?;
        if file.read(&mut [0]).map_err(damaged)? > 0 {
            return Err(damaged("an array is longer than its shape"));
        }
        Ok(())
    }
}
