//! The folder `planes`: a `.npy` for each plane and output time, and a table that lists them.

use std::path::Path;

use super::{files, npy, number};
use crate::engine::field::Volume;
use crate::error::Result;
use crate::gpu::fft::AXIS_NAMES;
use crate::gpu::precision::Precision;

const INDEX: &str = "plane-index.csv";

fn file_name([plane, time]: [usize; 2]) -> String {
    format!("plane-{plane}-{time:05}.npy")
}

/// Whether a file in that folder is one of ours.
pub fn is_file_name(name: &str) -> bool {
    let name = name.trim_start_matches('.').trim_end_matches(".partial");
    let numbers = name.strip_prefix("plane-").and_then(|rest| rest.strip_suffix(".npy")?.split_once('-'));
    name == INDEX
        || numbers.is_some_and(|(plane, time)| {
            time.len() >= 5 && [plane, time].iter().all(|own| own.parse::<usize>().is_ok())
        })
}

/// `parts` are the components and the scalars, each one point thick.
pub fn write(folder: &Path, numbers: [usize; 2], parts: &[Volume], precision: Precision) -> Result<()> {
    files::create_folder(&folder.join(files::PLANES))?;
    let shape: Vec<usize> =
        [parts.len()].into_iter().chain(parts[0].size.into_iter().filter(|&count| count > 1)).collect();
    npy::write_volumes(&folder.join(files::PLANES).join(file_name(numbers)), &shape, parts, precision)
}

/// Keeps what the table says of earlier times, since a resume may have changed the planes, and adds the last time.
pub fn write_index(folder: &Path, planes: &[(usize, f64)], times: &[f64]) -> Result<()> {
    let (path, last) = (folder.join(files::PLANES).join(INDEX), times.len() - 1);
    let known = csv::Reader::from_path(&path).into_iter().flat_map(|reader| reader.into_records().flatten());
    let is_earlier =
        |row: &Vec<String>| row.get(1).and_then(|time| time.parse::<f64>().ok()).is_some_and(|time| time < times[last]);
    let earlier: Vec<Vec<String>> =
        known.map(|row| row.iter().map(str::to_owned).collect()).filter(is_earlier).collect();
    let row = |(plane, &(axis, place)): (usize, &(usize, f64))| {
        vec![file_name([plane, last]), number(times[last]), AXIS_NAMES[axis].to_owned(), number(place)]
    };
    let header = ["file", "time", "axis", "position"].map(str::to_owned).to_vec();
    files::write_csv(&path, [header].into_iter().chain(earlier).chain(planes.iter().enumerate().map(row)))
}
