//! Classic NetCDF, in its three versions.

use std::path::Path;

use netcdf_reader::{NcFile, NcSliceInfo, NcSliceInfoElem, NcType, NcVariable};

use super::packing::{Attributes, Packing, StoredType};
use super::slabs::{SLAB_VALUES, slabs};
use super::{ArrayInfo, Container, ValueKind, ValueSink, check_length, damaged};
use crate::error::Result;

pub struct ClassicArrays {
    file: NcFile,
    arrays: Vec<ArrayInfo>,
    /// One for each array, or None if it holds no numbers.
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

fn stored_type(variable: &NcVariable) -> Option<StoredType> {
    let bytes = variable.dtype.size().ok()? as u8;
    match variable.dtype {
        NcType::Float | NcType::Double => Some(StoredType::Float { bytes }),
        NcType::Byte | NcType::Short | NcType::Int | NcType::Int64 => {
            Some(StoredType::Integer { bytes, is_signed: true })
        }
        NcType::UByte | NcType::UShort | NcType::UInt | NcType::UInt64 => {
            Some(StoredType::Integer { bytes, is_signed: false })
        }
        _ => None,
    }
}

impl ClassicArrays {
    pub fn open(path: &Path, file_bytes: u64) -> Result<Self> {
        let file = NcFile::open(path).map_err(damaged)?;
        let mut arrays = Vec::new();
        let mut packings = Vec::new();
        for variable in file.variables().map_err(damaged)? {
            let shape = variable.shape().into_iter().map(|length| length as usize).collect();
            let mut array = ArrayInfo::of_reals(&variable.name, shape);
            // This format has no compression, so each value takes at least a byte.
            check_length(file_bytes, array.count())?;
            array.labels = variable.dimensions.iter().map(|dimension| dimension.name.clone()).collect();
            if let Some(stored) = stored_type(variable) {
                packings.push(Some(array.apply_attributes(stored, variable)));
            } else {
                array.kind = ValueKind::Other("text".to_owned());
                packings.push(None);
            }
            arrays.push(array);
        }
        Ok(Self { file, arrays, packings })
    }
}

impl Container for ClassicArrays {
    fn arrays(&self) -> &[ArrayInfo] {
        &self.arrays
    }

    fn read(&mut self, index: usize, leading: &[usize], sink: ValueSink) -> Result<()> {
        let array = &self.arrays[index];
        let Some(packing) = &self.packings[index] else {
            return Err(damaged("an array holds no numbers"));
        };
        let shape: Vec<u64> = array.shape.iter().map(|&length| length as u64).collect();
        for slab in slabs(&shape, None, leading, SLAB_VALUES) {
            let slices =
                slab.into_iter().map(|range| NcSliceInfoElem::Slice { start: range.start, end: range.end, step: 1 });
            let selection = NcSliceInfo { selections: slices.collect() };
            let numbers = self.file.read_variable_slice_as_f64(&array.name, &selection).map_err(damaged)?;
            sink(&packing.unpack(&numbers));
        }
        Ok(())
    }
}
