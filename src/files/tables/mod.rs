//! Reads tables of numbers as people keep them. What is ambiguous is an error that names the line.
//!
//! `source` finds the separator and the line at which the rows begin, `rows` reads their numbers, `doubts` refuses what
//! may have been misread, and `heading` finds the names of the columns. `lookup` then finds a column by its name.

pub mod abscissae;
mod cells;
mod doubts;
mod heading;
mod lookup;
mod names;
mod quotes;
mod remarks;
mod rows;
mod source;
pub mod spectrum;
#[cfg(test)]
mod tests;
mod traced;

use std::fmt::Display;
use std::path::Path;

use crate::case::builtin;
use crate::case::syntax::text;
use crate::error::{Error, Result};
pub use names::plain;
use source::TableSource;

const MOST_COLUMNS: usize = 1000;
const LONGEST_LINE: usize = 64 * MOST_COLUMNS;
const MOST_CELLS: usize = 20_000_000;
const MOST_HEADING_LINES: usize = 1000;
/// The lines from which the separator is chosen.
const SAMPLED_LINES: usize = 2000;

#[derive(Debug, Default)]
pub struct UserTable {
    /// The path or the name by which messages call it.
    pub origin: String,
    /// Each line above the rows that has a name for every column, the likeliest first.
    headers: Vec<Vec<String>>,
    /// Whether the last such line is plain words or has figures in it, as a title may.
    pub may_be_title: bool,
    /// What had to be guessed about the heading.
    pub doubt: Option<String>,
    width: usize,
    /// The columns of the file that stand before its own, if it is a part of a wider table.
    columns_before: usize,
    /// Row by row, with NaN for a filler.
    values: Vec<f64>,
    /// The number of each row's line in the file.
    lines: Vec<usize>,
}

fn error_in(origin: &str, line: Option<usize>, message: impl Display) -> Error {
    match line {
        Some(line) => Error::input(format!("{origin}, line {line}: {message}")),
        None => Error::input(format!("{origin}: {message}")),
    }
}

impl UserTable {
    /// Reads a path or a `builtin:` name. The bytes are those of a user's file.
    pub fn open(path: &str) -> Result<(Self, Option<Vec<u8>>)> {
        if let Some(name) = path.strip_prefix(builtin::PREFIX) {
            let table = Self::parse(builtin::table(name)?, path)?;
            return Ok((table, None));
        }
        let bytes = text::read_bytes(Path::new(path), text::MOST_TABLE_BYTES)?;
        let table = Self::parse(&text::decode(&bytes), path)?;
        Ok((table, Some(bytes)))
    }

    pub fn parse(text: &str, origin: &str) -> Result<Self> {
        let text = quotes::with_rows_joined(text);
        let outcome = Self::parse_numbers(&text, origin);
        // A word among the numbers is an error, unless its whole column is made of words.
        if outcome.is_err()
            && let Some(numbers) = remarks::without_remarks(&text)
        {
            return Self::parse_numbers(&numbers, origin);
        }
        outcome
    }

    /// Reads a text whose rows hold only numbers and fillers.
    fn parse_numbers(text: &str, origin: &str) -> Result<Self> {
        let source = TableSource::survey(text, origin)?;
        let mut table = Self { origin: origin.to_owned(), ..Self::default() };

        let ragged_line = table.measure_width(&source)?;
        let decimal_mark = table.read_rows(&source)?;

        table.refuse_blocks(&source)?;
        table.refuse_spoiled_rows(&source)?;
        table.refuse_thousands(&source, decimal_mark)?;
        table.refuse_split_decimals(&source, decimal_mark, ragged_line)?;

        table.read_heading(&source);
        table.drop_indentation(source.separator);
        Ok(table)
    }

    pub fn error(&self, line: Option<usize>, message: impl Display) -> Error {
        error_in(&self.origin, line, message)
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// The line number and the values of each row.
    pub fn rows(&self) -> impl Iterator<Item = (usize, &[f64])> {
        self.lines.iter().copied().zip(self.values.chunks(self.width))
    }

    pub fn column(&self, index: usize) -> impl Iterator<Item = f64> {
        self.values.iter().skip(index).step_by(self.width).copied()
    }

    pub fn names(&self) -> &[String] {
        self.headers.first().map_or(&[], Vec::as_slice)
    }
}
