//! Sets saved benchmarks side by side.

use std::path::{Path, PathBuf};

use super::flows::VORTEX;
use super::record::{BenchEntry, Benchmark};
use super::tables::measured;
use crate::error::Result;
use crate::error::marks::SAVE;
use crate::files::report::axis::Axis;
use crate::files::report::overlay::style;
use crate::files::report::page::Page;
use crate::files::report::plot::{Figure, Mark, Series};
use crate::files::results::files;

/// Saved benchmarks, side by side.
#[derive(Clone, Debug)]
pub struct BenchComparison {
    benchmarks: Vec<LabelledBenchmark>,
    /// The name of each entry that any of them has, in the order in which they first appear.
    entry_names: Vec<String>,
}

#[derive(Clone, Debug)]
struct LabelledBenchmark {
    /// The names of its file and of its device.
    label: String,
    entries: Vec<BenchEntry>,
}

impl LabelledBenchmark {
    fn read(path: &Path) -> Result<Self> {
        let cure = format!("Make a benchmark with `whorls bench {SAVE} FILE`");
        let benchmark: Benchmark = files::read_stored(path, &cure)?;
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let label = format!("{stem} ({})", benchmark.device_name());
        Ok(Self { label, entries: benchmark.entries })
    }

    fn entry(&self, name: &str) -> Option<&BenchEntry> {
        self.entries.iter().find(|entry| entry.name == name)
    }

    fn cell(&self, name: &str) -> String {
        match self.entry(name) {
            None => String::new(),
            Some(entry) if entry.fault.is_some() => "wrong".to_owned(),
            Some(entry) => measured(entry.nanoseconds),
        }
    }
}

impl BenchComparison {
    /// Reads the files that benchmarks were saved in.
    pub fn read(paths: &[PathBuf]) -> Result<Self> {
        let mut benchmarks = Vec::new();
        let mut entry_names = Vec::new();
        for path in paths {
            let benchmark = LabelledBenchmark::read(path)?;
            for entry in &benchmark.entries {
                if !entry_names.contains(&entry.name) {
                    entry_names.push(entry.name.clone());
                }
            }
            benchmarks.push(benchmark);
        }
        Ok(Self { benchmarks, entry_names })
    }

    /// A header, and a row for each entry with its time in each benchmark.
    pub fn rows(&self) -> Vec<Vec<String>> {
        let mut header = vec!["ns a point and stage".to_owned()];
        header.extend(self.benchmarks.iter().map(|benchmark| benchmark.label.clone()));
        let mut rows = vec![header];
        for name in &self.entry_names {
            let mut row = vec![name.clone()];
            row.extend(self.benchmarks.iter().map(|benchmark| benchmark.cell(name)));
            rows.push(row);
        }
        rows
    }

    /// Writes an HTML page with a chart of the times, and their table.
    pub fn write_page(&self, path: &Path) -> Result<()> {
        let mut page = Page::default();
        page.figures([self.chart()]);
        page.table(&self.rows());
        page.write(path, "Benchmarks")
    }

    fn chart(&self) -> Figure {
        let categories = self.entry_names.iter().map(|name| name.replace(VORTEX, "vortex")).collect();
        let entries_axis = Axis { categories, ..Axis::default() };
        let mut figure = Figure::new("Time a point and stage", "Lower is faster.", entries_axis, Axis::log("ns"));
        for (index, benchmark) in self.benchmarks.iter().enumerate() {
            let mut points = Vec::new();
            for (place, name) in self.entry_names.iter().enumerate() {
                if let Some(entry) = benchmark.entry(name)
                    && entry.fault.is_none()
                {
                    points.push([place as f64, entry.nanoseconds]);
                }
            }
            let colour = style(index, self.benchmarks.len()).0;
            figure.series.push(Series::new(&benchmark.label, &colour, Mark::Points(index), points));
        }
        figure
    }
}
