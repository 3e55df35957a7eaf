//! Sets saved benchmarks side by side.

use std::path::PathBuf;

use super::Benchmark;
use crate::engine::numerics::digits::rounded;
use crate::error::Result;
use crate::files::report::axis::Axis;
use crate::files::report::overlay::style;
use crate::files::report::plot::{Figure, Mark, Series};
use crate::files::results::files;

/// A chart of the files' times, and their table with its header.
pub fn compare(paths: &[PathBuf]) -> Result<(Figure, Vec<Vec<String>>)> {
    let read = |path: &PathBuf| files::read_stored(path, "Make a benchmark with `whorls bench --save FILE`");
    let benchmarks = paths.iter().map(read).collect::<Result<Vec<Benchmark>>>()?;
    let mut names: Vec<String> = Vec::new();
    benchmarks
        .iter()
        .flat_map(|benchmark| &benchmark.entries)
        .for_each(|entry| names.extend((!names.contains(&entry.name)).then(|| entry.name.clone())));
    let categories = names.iter().map(|name| name.replace("stretched-vortex", "vortex")).collect();
    let mut figure = Figure::new(
        "Time a point and stage",
        "Lower is faster.",
        Axis { categories, ..Axis::default() },
        Axis::log("ns"),
    );
    let mut rows: Vec<Vec<String>> = ["ns a point and stage"]
        .into_iter()
        .chain(names.iter().map(String::as_str))
        .map(|name| vec![name.to_owned()])
        .collect();
    for (index, (benchmark, path)) in benchmarks.iter().zip(paths).enumerate() {
        let label = format!("{} ({})", path.file_stem().unwrap_or_default().to_string_lossy(), benchmark.device_name());
        let mut points = Vec::new();
        for (place, name) in names.iter().enumerate() {
            let entry = benchmark.entries.iter().find(|entry| entry.name == *name);
            points.extend(entry.filter(|entry| entry.fault.is_none()).map(|entry| [place as f64, entry.nanoseconds]));
            rows[place + 1].push(entry.map_or(String::new(), |entry| {
                if entry.fault.is_some() { "wrong".to_owned() } else { rounded(entry.nanoseconds, 3) }
            }));
        }
        figure.series.push(Series::new(&label, &style(index, paths.len()).0, Mark::Points(index), points));
        rows[0].push(label);
    }
    Ok((figure, rows))
}
