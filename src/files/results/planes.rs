//! The folder `planes`: a `.npy` for each plane and output time, and a table that lists them.

use std::path::Path;

use super::replace::finished_name;
use super::{files, npy, number};
use crate::engine::field::Volume;
use crate::error::Result;
use crate::gpu::fft::AXIS_NAMES;
use crate::gpu::precision::Precision;

const INDEX: &str = "plane-index.csv";
const INDEX_HEADER: [&str; 4] = ["file", "time", "axis", "position"];
const TIME_COLUMN: usize = 1;
/// The fewest digits of the output's number in a file's name, which make the names sort in the order of time.
const OUTPUT_DIGITS: usize = 5;

fn file_name(plane: usize, output: usize) -> String {
    format!("plane-{plane}-{output:0OUTPUT_DIGITS$}.npy")
}

/// Whether a file in that folder is one of ours.
pub fn is_file_name(name: &str) -> bool {
    let name = finished_name(name);
    if name == INDEX {
        return true;
    }
    let Some(rest) = name.strip_prefix("plane-") else { return false };
    let Some(numbers) = rest.strip_suffix(".npy") else { return false };
    let Some((plane, output)) = numbers.split_once('-') else { return false };
    plane.parse::<usize>().is_ok() && output.parse::<usize>().is_ok() && output.len() >= OUTPUT_DIGITS
}

/// `numbers` are those of the plane and of the output. `parts` are the components and the scalars, one point thick.
pub fn write(folder: &Path, numbers: [usize; 2], parts: &[Volume], precision: Precision) -> Result<()> {
    let [plane, output] = numbers;
    let planes = folder.join(files::PLANES);
    files::create_folder(&planes)?;
    // The array has no axis for the plane's normal.
    let mut shape = vec![parts.len()];
    shape.extend(parts[0].size.into_iter().filter(|&count| count > 1));
    npy::write_volumes(&planes.join(file_name(plane, output)), &shape, parts, precision)
}

/// Keeps what the table says of earlier times, since a resume may have changed the planes, and adds the last time.
/// Each plane is given by the axis of its normal, and its position along that.
pub fn write_index(folder: &Path, planes: &[(usize, f64)], times: &[f64]) -> Result<()> {
    let path = folder.join(files::PLANES).join(INDEX);
    let output = times.len() - 1;
    let time = times[output];

    let mut rows = vec![INDEX_HEADER.map(str::to_owned).to_vec()];
    rows.extend(rows_before(&path, time));
    for (plane, &(axis, position)) in planes.iter().enumerate() {
        rows.push(vec![file_name(plane, output), number(time), AXIS_NAMES[axis].to_owned(), number(position)]);
    }
    files::write_csv(&path, rows)
}

/// The rows of the table at `path` that are of earlier times, as far as it can be read.
fn rows_before(path: &Path, time: f64) -> Vec<Vec<String>> {
    let Ok(reader) = csv::Reader::from_path(path) else { return Vec::new() };
    let mut rows = Vec::new();
    for record in reader.into_records().flatten() {
        let time_of_row = record.get(TIME_COLUMN).and_then(|cell| cell.parse::<f64>().ok());
        if time_of_row.is_some_and(|time_of_row| time_of_row < time) {
            rows.push(record.iter().map(str::to_owned).collect());
        }
    }
    rows
}
