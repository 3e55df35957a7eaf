//! Tables as CSV files.

use std::path::Path;

use super::files;
use crate::engine::numerics::digits::rounded;
use crate::engine::results::Table;
use crate::error::{Error, Result};

/// The columns whose numbers stand for words.
const WORDS: [(&str, [&str; 2]); 2] = [("part", ["resolved", "subgrid"]), ("direction", ["x", "y"])];

/// The shortest text that reads back as `value`, and none if it is not finite.
pub fn number(value: f64) -> String {
    match value.abs() {
        0.0 => "0".to_owned(),
        1e-4..1e15 => format!("{value}"),
        size if size.is_finite() => format!("{value:e}"),
        _ => String::new(),
    }
}

/// The same for a table, and none if it is not finite.
pub fn rounded_cell(value: f64, digits: usize) -> String {
    if value.is_finite() { rounded(value, digits) } else { String::new() }
}

/// A user's text in a form that no spreadsheet takes for a formula.
pub fn text_cell(text: &str) -> String {
    let formula = text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err();
    if formula { format!("'{text}") } else { text.to_owned() }
}

fn words(column: &str) -> Option<[&'static str; 2]> {
    WORDS.iter().find(|(name, _)| *name == column).map(|(_, words)| *words)
}

impl Table {
    pub(crate) fn write(&self, path: &Path) -> Result<()> {
        let cell = |(name, &value): (&String, &f64)| {
            words(name).map_or_else(|| number(value), |words| words[usize::from(value > 0.0)].to_owned())
        };
        let rows = self.rows.iter().map(|row| self.columns.iter().zip(row).map(cell).collect());
        files::write_csv(path, [self.columns.clone()].into_iter().chain(rows))
    }

    /// As `read`, or the newer table beside it that could not take its place.
    pub(crate) fn read_newest(path: &Path) -> Result<Self> {
        Self::read(&files::newest(path))
    }

    /// Reads a file that `write` wrote. One that is absent has no rows.
    pub(crate) fn read(path: &Path) -> Result<Self> {
        if !path.exists() {
            return Ok(Self::default());
        }
        let damaged = |cause: &dyn std::fmt::Display| {
            Error::input(format!("{} is damaged: {cause}. Run its case again", path.display()))
        };
        let mut reader = csv::Reader::from_path(path).map_err(|cause| damaged(&cause))?;
        let columns: Vec<String> =
            reader.headers().map_err(|cause| damaged(&cause))?.iter().map(str::to_owned).collect();
        let mut rows = Vec::new();
        for (line, record) in (2..).zip(reader.records()) {
            let cell = |(name, text): (&String, &str)| match words(name) {
                Some(words) => Ok(f64::from(text == words[1])),
                None if text.is_empty() => Ok(f64::NAN),
                None => text.parse().map_err(|_| damaged(&format!("line {line} has no number under {name}"))),
            };
            rows.push(columns.iter().zip(&record.map_err(|cause| damaged(&cause))?).map(cell).collect::<Result<_>>()?);
        }
        Ok(Self { columns, rows })
    }
}
