//! Classic NetCDF, in its three versions.

use std::path::Path;

use netcdf_reader::{NcFile, NcSliceInfo, NcSliceInfoElem, NcType, NcVariable};

use super::packing::{Attributes, Packing, Stored};
use super::slabs::{SLAB, slabs};
use super::{Container, Entry, Holds, Sink, check_length, damaged};
use crate::error::Result;

pub struct Variables {
    file: NcFile,
    entries: Vec<Entry>,
    packings: Vec<Option<Packing>>,
}

impl Attributes for NcVariable {
    fn numbers(&self, name: &str) -> Vec<f64> {
        self.attribute(name).and_then(|attribute| attribute.value.as_f64_vec()).unwrap_or_default()
    }

    fn text(&self, name: &str) -> Option<String> {
        self.attribute(name)?.value.as_string()
    }
}

fn stored(variable: &NcVariable) -> Option<Stored> {
    let bytes = variable.dtype.size().ok()? as u8;
    match variable.dtype {
        NcType::Float | NcType::Double => Some(Stored::Float { bytes }),
        NcType::Byte | NcType::Short | NcType::Int | NcType::Int64 => Some(Stored::Integer { bytes, is_signed: true }),
        NcType::UByte | NcType::UShort | NcType::UInt | NcType::UInt64 => {
            Some(Stored::Integer { bytes, is_signed: false })
        }
        _ => None,
    }
}

impl Variables {
    pub fn open(path: &Path, file_bytes: u64) -> Result<Self> {
        let file = NcFile::open(path).map_err(damaged)?;
        let mut entries = Vec::new();
        let mut packings = Vec::new();
        for variable in file.variables().map_err(damaged)? {
            let shape = variable.shape().into_iter().map(|length| length as usize).collect();
            let mut entry = Entry { holds: Holds::Other("text".to_owned()), ..Entry::of_reals(&variable.name, shape) };
            check_length(file_bytes, entry.count())?;
            entry.labels = variable.dimensions.iter().map(|dimension| dimension.name.clone()).collect();
            packings.push(stored(variable).map(|stored| entry.adopt(stored, variable)));
            entries.push(entry);
        }
        Ok(Self { file, entries, packings })
    }
}

impl Container for Variables {
    fn entries(&self) -> &[Entry] {
        &self.entries
    }

    fn read(&mut self, index: usize, outer: &[usize], sink: Sink) -> Result<()> {
        let entry = &self.entries[index];
        let packing = self.packings[index].as_ref().ok_or_else(|| damaged("an array holds no numbers"))?;
        let shape: Vec<u64> = entry.shape.iter().map(|&length| length as u64).collect();
        for block in slabs(&shape, None, outer, SLAB) {
            let selections =
                block.into_iter().map(|range| NcSliceInfoElem::Slice { start: range.start, end: range.end, step: 1 });
            let selection = NcSliceInfo { selections: selections.collect() };
            let stored = self.file.read_variable_slice_as_f64(&entry.name, &selection).map_err(damaged)?;
            sink(&stored.iter().map(|&number| packing.value(number)).collect::<Vec<f64>>());
        }
        Ok(())
    }
}
