//! A time series for ParaView: one binary rectilinear grid (`.vtr`) a time, and a `.pvd` that lists them.

use std::io::Write;
use std::path::Path;

use super::files;
use crate::engine::field::volume::{self, Volume, X_FASTEST};
use crate::error::Result;
use crate::gpu::precision::Precision;

/// The name of an array, and its count of components.
pub type PointData<'a> = (&'a str, usize);

pub fn file_name(index: usize) -> String {
    format!("field-{index:05}.vtr")
}

/// Whether a file in the `fields` folder is one of ours.
pub fn is_file_name(name: &str) -> bool {
    let index = name
        .trim_start_matches('.')
        .trim_end_matches(".partial")
        .strip_prefix("field-")
        .and_then(|rest| rest.strip_suffix(".vtr"));
    index.is_some_and(|index| index.len() >= 5 && index.parse::<usize>().is_ok())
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
    files::create_folder(&folder.join(files::FIELDS))?;
    let points: usize = axes.iter().map(Vec::len).product();
    let arrays = data.iter().map(|&(name, components)| (name, components, points * components, precision));
    let arrays =
        arrays.chain(["x", "y", "z"].into_iter().zip(axes).map(|(name, axis)| (name, 1, axis.len(), Precision::F64)));
    let (mut offset, mut fault) = (0, None);
    let declare = |(name, components, count, precision): (&str, usize, usize, Precision)| {
        let (bits, name) = (8 * precision.bytes(), crate::case::syntax::text::escape(name));
        let line = format!(
            r#"<DataArray type="Float{bits}" Name="{name}" NumberOfComponents="{components}" format="appended" offset="{offset}"/>"#
        );
        offset += 8 + count as u64 * precision.bytes();
        line
    };
    let lines: Vec<String> = arrays.map(declare).collect();
    let extent = axes.each_ref().map(|axis| format!("0 {}", axis.len() - 1)).join(" ");
    let written = files::replace(&folder.join(files::FIELDS).join(file_name(times.len() - 1)), |file| {
        writeln!(file, r#"<?xml version="1.0"?>"#)?;
        writeln!(
            file,
            r#"<VTKFile type="RectilinearGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">"#
        )?;
        writeln!(file, r#"<RectilinearGrid WholeExtent="{extent}"><Piece Extent="{extent}">"#)?;
        writeln!(file, "<PointData Vectors=\"velocity\">\n{}\n</PointData>", lines[..data.len()].join("\n"))?;
        writeln!(file, "<Coordinates>\n{}\n</Coordinates>", lines[data.len()..].join("\n"))?;
        write!(file, "</Piece></RectilinearGrid>\n<AppendedData encoding=\"raw\">\n_")?;
        for index in 0..data.len() {
            let parts = fetch(index).map_err(|error| std::io::Error::other(fault.insert(error).to_string()))?;
            file.write_all(&((points * parts.len()) as u64 * precision.bytes()).to_le_bytes())?;
            volume::encode(&parts, X_FASTEST, precision, |bytes| file.write_all(bytes))?;
        }
        for axis in axes {
            file.write_all(&(8 * axis.len() as u64).to_le_bytes())?;
            file.write_all(&Precision::F64.encode(axis))?;
        }
        writeln!(file, "\n</AppendedData>\n</VTKFile>")
    });
    fault.map_or(written, Err)?;
    files::replace(&folder.join(files::SERIES), |file| {
        writeln!(file, "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>")?;
        for (index, time) in times.iter().enumerate() {
            writeln!(
                file,
                r#"<DataSet timestep="{}" file="{}/{}"/>"#,
                super::number(*time),
                files::FIELDS,
                file_name(index)
            )?;
        }
        writeln!(file, "</Collection>\n</VTKFile>")
    })
}
