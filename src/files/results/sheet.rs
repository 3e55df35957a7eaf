//! Tables as CSV files.

use std::fmt::{self, Display, Formatter, Write};
use std::path::Path;

use super::files;
use crate::engine::measurement::{Measurement, line_spectra, spectra};
use crate::engine::numerics::digits::rounded;
use crate::engine::results::Table;
use crate::error::{Error, Result};

/// The words for 0, 1 and so on.
type Words = &'static [&'static str];

/// The columns whose numbers stand for words.
const WORDS: [(Measurement, Words); 2] =
    [(spectra::PART, &["resolved", "subgrid"]), (line_spectra::DIRECTION, &["x", "y", "z"])];

/// Shows the shortest text that reads back as its value, and none if that is not finite.
struct Shortest(f64);

impl Display for Shortest {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        let value = self.0;
        match value.abs() {
            0.0 => formatter.write_str("0"),
            1e-4..1e15 => write!(formatter, "{value}"),
            size if size.is_finite() => write!(formatter, "{value:e}"),
            _ => Ok(()),
        }
    }
}

pub fn number(value: f64) -> String {
    Shortest(value).to_string()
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

fn words(column: &str) -> Option<Words> {
    WORDS.iter().find(|(worded, _)| worded.name == column).map(|(_, words)| *words)
}

/// Adds a cell to a text. `words` are those of its column, if that has any.
fn push_cell(text: &mut String, words: Option<Words>, value: f64) {
    match words {
        Some(words) => text.push_str(words[(value as usize).min(words.len() - 1)]),
        None => write!(text, "{}", Shortest(value)).expect("a string takes any text"),
    }
}

/// The inverse of `push_cell`. None if the text is no number.
fn cell_value(words: Option<Words>, text: &str) -> Option<f64> {
    match words {
        Some(words) => Some(words.iter().position(|word| *word == text).unwrap_or(0) as f64),
        None if text.is_empty() => Some(f64::NAN),
        None => text.parse().ok(),
    }
}

fn damaged(path: &Path, cause: impl Display) -> Error {
    Error::input(format!("{} is damaged: {cause}. Run its case again", path.display()))
}

impl Table {
    pub(crate) fn to_csv(&self) -> Vec<u8> {
        const IN_MEMORY: &str = "rows of one length can be written to memory";
        let column_words: Vec<_> = self.columns.iter().map(|name| words(name)).collect();
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(&self.columns).expect(IN_MEMORY);
        let mut cell = String::new();
        for row in &self.rows {
            for (&words, &value) in column_words.iter().zip(row) {
                cell.clear();
                push_cell(&mut cell, words, value);
                writer.write_field(&cell).expect(IN_MEMORY);
            }
            // An empty record ends the one whose fields have been written.
            writer.write_record(None::<&str>).expect(IN_MEMORY);
        }
        writer.into_inner().expect(IN_MEMORY)
    }

    pub(crate) fn write(&self, path: &Path) -> Result<()> {
        files::write_bytes(path, &self.to_csv())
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
        let column_words: Vec<_> = columns.iter().map(|name| words(name)).collect();
        let mut rows = Vec::new();
        for (line, record) in (2..).zip(reader.records()) {
            let record = record.map_err(|cause| damaged(path, cause))?;
            let mut row = Vec::with_capacity(columns.len());
            for ((name, &words), text) in columns.iter().zip(&column_words).zip(&record) {
                let Some(value) = cell_value(words, text) else {
                    return Err(damaged(path, format!("line {line} has no number under {name}")));
                };
                row.push(value);
            }
            rows.push(row);
        }
        Ok(Self { columns, rows })
    }
}
