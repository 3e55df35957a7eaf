//! Tables as CSV files.

use std::path::Path;

use super::files;
use crate::engine::measurement::{Measurement, line_spectra, spectra};
use crate::engine::numerics::digits::rounded;
use crate::engine::results::Table;
use crate::error::{Error, Result};

/// The columns whose numbers stand for words, with the words for 0 and 1.
const WORDS: [(Measurement, [&str; 2]); 2] =
    [(spectra::PART, ["resolved", "subgrid"]), (line_spectra::DIRECTION, ["x", "y"])];

/// The shortest text that reads back as `value`, and none if it is not finite.
pub fn number(value: f64) -> String {
    match value.abs() {
        0.0 => "0".to_owned(),
        1e-4..1e15 => format!("{value}"),
        size if size.is_finite() => format!("{value:e}"),
        _ => String::new(),
    }
}

/// A number with so many digits for a printed table, and none if it is not finite.
pub fn rounded_cell(value: f64, digits: usize) -> String {
    if value.is_finite() { rounded(value, digits) } else { String::new() }
}

/// A user's text in a form that no spreadsheet takes for a formula.
pub fn text_cell(text: &str) -> String {
    let formula = text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err();
    if formula { format!("'{text}") } else { text.to_owned() }
}

fn words(column: &str) -> Option<[&'static str; 2]> {
    WORDS.iter().find(|(worded, _)| worded.name == column).map(|(_, words)| *words)
}

fn cell_text(column: &str, value: f64) -> String {
    match words(column) {
        Some(words) => words[usize::from(value > 0.0)].to_owned(),
        None => number(value),
    }
}

/// The inverse of `cell_text`. None if the text is no number.
fn cell_value(column: &str, text: &str) -> Option<f64> {
    match words(column) {
        Some([_, word_for_one]) => Some(f64::from(text == word_for_one)),
        None if text.is_empty() => Some(f64::NAN),
        None => text.parse().ok(),
    }
}

fn damaged(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::input(format!("{} is damaged: {cause}. Run its case again", path.display()))
}

impl Table {
    pub(crate) fn write(&self, path: &Path) -> Result<()> {
        let texts =
            |row: &Vec<f64>| self.columns.iter().zip(row).map(|(name, &value)| cell_text(name, value)).collect();
        let header = std::iter::once(self.columns.clone());
        files::write_csv(path, header.chain(self.rows.iter().map(texts)))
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
        let mut reader = csv::Reader::from_path(path).map_err(|cause| damaged(path, cause))?;
        let header = reader.headers().map_err(|cause| damaged(path, cause))?;
        let columns: Vec<String> = header.iter().map(str::to_owned).collect();
        let mut rows = Vec::new();
        for (line, record) in (2..).zip(reader.records()) {
            let record = record.map_err(|cause| damaged(path, cause))?;
            let mut row = Vec::with_capacity(columns.len());
            for (name, text) in columns.iter().zip(&record) {
                let Some(value) = cell_value(name, text) else {
                    return Err(damaged(path, format!("line {line} has no number under {name}")));
                };
                row.push(value);
            }
            rows.push(row);
        }
        Ok(Self { columns, rows })
    }
}
