//! Writes fields in NumPy's `.npy` and `.npz` formats.

use std::fs::File;
use std::io::{Read, Seek, Write};
use std::path::Path;

use super::files;
use crate::engine::field::Field;
use crate::engine::field::volume::{self, Volume, Z_FASTEST};
use crate::error::Result;
use crate::files::npy_header::Header;
use crate::gpu::precision::Precision;

pub fn write_volumes(path: &Path, shape: &[usize], parts: &[Volume], precision: Precision) -> Result<()> {
    files::replace(path, |file| encode(file, shape, parts, precision))
}

/// One array in `.npy` form, whose values are those of `parts` in order.
fn encode<'a>(
    file: &mut impl Write,
    shape: &[usize],
    parts: impl IntoIterator<Item = &'a Volume>,
    precision: Precision,
) -> std::io::Result<()> {
    Header::of_reals(precision, shape).write(file)?;
    for part in parts {
        volume::encode(std::slice::from_ref(part), Z_FASTEST, precision, |bytes| file.write_all(bytes))?;
    }
    Ok(())
}

/// An array of an archive: its name, its shape, and the volumes that hold its values in order.
pub type ArchivedArray<'a> = (&'a str, Vec<usize>, Vec<&'a Volume>);

pub fn write_archive(path: &Path, arrays: &[ArchivedArray], precision: Precision) -> Result<()> {
    files::replace(path, |file| {
        let mut archive = zip::ZipWriter::new(file);
        let options = zip::write::SimpleFileOptions::default()
            .compression_method(zip::CompressionMethod::Stored)
            .large_file(true);
        for (name, shape, parts) in arrays {
            archive.start_file(format!("{name}.npy"), options)?;
            encode(&mut archive, shape, parts.iter().copied(), precision)?;
        }
        archive.finish()?;
        Ok(())
    })
}

fn velocity_shape([nx, ny, nz]: [usize; 3]) -> [usize; 4] {
    [3, nx, ny, nz]
}

/// Writes the velocity, without any scalars.
pub fn write_field(path: &Path, field: &Field, precision: Precision) -> Result<()> {
    write_volumes(path, &velocity_shape(field.size), &field.parts()[..3], precision)
}

pub fn write_scalar(path: &Path, values: &Volume, precision: Precision) -> Result<()> {
    write_volumes(path, &values.size, std::slice::from_ref(values), precision)
}

pub fn write_list(path: &Path, values: &[f64]) -> Result<()> {
    files::replace(path, |file| {
        Header::of_reals(Precision::F64, &[values.len()]).write(file)?;
        file.write_all(&Precision::F64.encode(values))
    })
}

/// A component in the plane x = 0, as [y][z]. None unless `write_field` wrote the file, with this size and precision.
pub fn first_plane(path: &Path, size: [usize; 3], precision: Precision, component: usize) -> Option<Vec<f64>> {
    let mut file = File::open(path).ok()?;
    if Header::read(&mut file)? != Header::of_reals(precision, &velocity_shape(size)) {
        return None;
    }
    let [nx, ny, nz] = size;
    let plane_bytes = ny * nz * precision.bytes() as usize;
    let earlier_planes = component * nx;
    file.seek_relative((earlier_planes * plane_bytes) as i64).ok()?;
    let mut bytes = vec![0; plane_bytes];
    file.read_exact(&mut bytes).ok()?;
    Some(precision.decode(&bytes))
}
