//! A time series for ParaView: one binary rectilinear grid (`.vtr`) a time, and a `.pvd` that lists them.
//!
//! A `.vtr` declares its arrays in XML, and then appends their bytes, with the length of each before it.

use std::io::{self, Write};
use std::path::Path;

use super::replace::finished_name;
use super::{files, number};
use crate::case::syntax::text::escape;
use crate::engine::field::volume::{self, Volume, X_FASTEST};
use crate::error::Result;
use crate::gpu::fft::AXIS_NAMES;
use crate::gpu::precision::Precision;

/// The fewest digits of the index in a file's name, which make the names sort in the order of time.
const INDEX_DIGITS: usize = 5;
/// The size of the length that stands before each array.
const LENGTH_BYTES: u64 = size_of::<u64>() as u64;
const XML_DECLARATION: &str = r#"<?xml version="1.0"?>"#;

/// The name of an array, and its count of components.
pub type PointData<'a> = (&'a str, usize);

pub fn file_name(index: usize) -> String {
    format!("field-{index:0INDEX_DIGITS$}.vtr")
}

/// Whether a file in the `fields` folder is one of ours.
pub fn is_file_name(name: &str) -> bool {
    let Some(rest) = finished_name(name).strip_prefix("field-") else { return false };
    let Some(index) = rest.strip_suffix(".vtr") else { return false };
    index.len() >= INDEX_DIGITS && index.parse::<usize>().is_ok()
}

/// Writes the last of `times`, and the list of them all. `fetch` gives the components of one array of `data` at a time.
pub fn write(
    folder: &Path,
    times: &[f64],
    axes: &[Vec<f64>; 3],
    data: &[PointData],
    precision: Precision,
    fetch: impl Fn(usize) -> Result<Vec<Volume>>,
) -> Result<()> {
    let fields = folder.join(files::FIELDS);
    files::create_folder(&fields)?;

    // A failure to fetch must abandon the file, and then be told as itself and not as a failure to write.
    let mut fetch_error = None;
    let written = files::replace(&fields.join(file_name(times.len() - 1)), |file| {
        write_declarations(file, axes, data, precision)?;
        write!(file, "<AppendedData encoding=\"raw\">\n_")?;
        for index in 0..data.len() {
            match fetch(index) {
                Ok(components) => append_point_data(file, &components, count_points(axes), precision)?,
                Err(error) => {
                    fetch_error = Some(error);
                    return Err(io::ErrorKind::Other.into());
                }
            }
        }
        for coordinates in axes {
            append_coordinates(file, coordinates)?;
        }
        writeln!(file, "\n</AppendedData>\n</VTKFile>")
    });
    if let Some(error) = fetch_error {
        return Err(error);
    }
    written?;

    files::replace(&folder.join(files::SERIES), |file| write_series(file, times))
}

fn count_points(axes: &[Vec<f64>; 3]) -> usize {
    axes.iter().map(Vec::len).product()
}

/// The XML that comes before the appended bytes.
fn write_declarations(
    file: &mut impl Write,
    axes: &[Vec<f64>; 3],
    data: &[PointData],
    precision: Precision,
) -> io::Result<()> {
    let extent = axes.each_ref().map(|coordinates| format!("0 {}", coordinates.len() - 1)).join(" ");
    writeln!(file, "{XML_DECLARATION}")?;
    writeln!(file, r#"<VTKFile type="RectilinearGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">"#)?;
    writeln!(file, r#"<RectilinearGrid WholeExtent="{extent}"><Piece Extent="{extent}">"#)?;

    let mut offset = 0;
    let vectors = if data.contains(&("velocity", 3)) { r#" Vectors="velocity""# } else { "" };
    writeln!(file, "<PointData{vectors}>")?;
    for &(name, components) in data {
        declare_array(file, name, components, precision, offset)?;
        offset += LENGTH_BYTES + bytes_of(count_points(axes) * components, precision);
    }
    writeln!(file, "</PointData>")?;

    writeln!(file, "<Coordinates>")?;
    for (name, coordinates) in AXIS_NAMES.iter().zip(axes) {
        declare_array(file, name, 1, Precision::F64, offset)?;
        offset += LENGTH_BYTES + bytes_of(coordinates.len(), Precision::F64);
    }
    writeln!(file, "</Coordinates>")?;
    writeln!(file, "</Piece></RectilinearGrid>")
}

fn bytes_of(values: usize, precision: Precision) -> u64 {
    values as u64 * precision.bytes()
}

/// `offset` is where the array's length stands among the appended bytes.
fn declare_array(
    file: &mut impl Write,
    name: &str,
    components: usize,
    precision: Precision,
    offset: u64,
) -> io::Result<()> {
    let bits = 8 * precision.bytes();
    let name = escape(name);
    write!(file, r#"<DataArray type="Float{bits}" Name="{name}" NumberOfComponents="{components}" "#)?;
    writeln!(file, r#"format="appended" offset="{offset}"/>"#)
}

fn append_point_data(
    file: &mut impl Write,
    components: &[Volume],
    points: usize,
    precision: Precision,
) -> io::Result<()> {
    file.write_all(&bytes_of(points * components.len(), precision).to_le_bytes())?;
    volume::encode(components, X_FASTEST, precision, |bytes| file.write_all(bytes))
}

fn append_coordinates(file: &mut impl Write, coordinates: &[f64]) -> io::Result<()> {
    file.write_all(&bytes_of(coordinates.len(), Precision::F64).to_le_bytes())?;
    file.write_all(&Precision::F64.encode(coordinates))
}

fn write_series(file: &mut impl Write, times: &[f64]) -> io::Result<()> {
    writeln!(file, "{XML_DECLARATION}")?;
    writeln!(file, r#"<VTKFile type="Collection" version="1.0">"#)?;
    writeln!(file, "<Collection>")?;
    for (index, &time) in times.iter().enumerate() {
        let path = format!("{}/{}", files::FIELDS, file_name(index));
        writeln!(file, r#"<DataSet timestep="{}" file="{path}"/>"#, number(time))?;
    }
    writeln!(file, "</Collection>")?;
    writeln!(file, "</VTKFile>")
}
