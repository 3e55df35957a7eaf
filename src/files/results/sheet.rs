//! A table of numbers with named columns, as the CSV files hold them.

use std::path::Path;

use super::files;
use crate::engine::measurement;
use crate::error::{Error, Result};

/// The columns whose numbers stand for words.
const WORDS: [(&str, [&str; 2]); 2] = [("part", ["resolved", "subgrid"]), ("direction", ["x", "y"])];

/// NaN stands for an empty cell.
#[derive(Clone, Debug, Default)]
pub struct Sheet {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<f64>>,
}

/// The shortest text that reads back as `value`, and none if it is not finite.
pub fn number(value: f64) -> String {
    match value.abs() {
        0.0 => "0".to_owned(),
        1e-4..1e15 => format!("{value}"),
        size if size.is_finite() => format!("{value:e}"),
        _ => String::new(),
    }
}

/// A value to this many significant digits.
pub fn rounded(value: f64, digits: usize) -> String {
    let short: f64 = format!("{value:.0$e}", digits - 1).parse().unwrap_or(value);
    if short == 0.0 || (1e-3..1e6).contains(&short.abs()) { format!("{}", short + 0.0) } else { format!("{short:e}") }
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

impl Sheet {
    /// Adds a row. A name that is new adds a column, which is empty in the earlier rows.
    pub fn push(&mut self, cells: impl IntoIterator<Item = (impl AsRef<str>, f64)>) {
        let mut row = vec![f64::NAN; self.columns.len()];
        for (name, value) in cells {
            let index = self.position(name.as_ref()).unwrap_or_else(|| {
                self.columns.push(name.as_ref().to_owned());
                self.rows.iter_mut().chain([&mut row]).for_each(|row| row.push(f64::NAN));
                self.columns.len() - 1
            });
            row[index] = value;
        }
        self.rows.push(row);
    }

    pub fn has(&self, name: &str) -> bool {
        self.position(name).is_some()
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|known| known == name)
    }

    /// A declared column may be absent, as one of another solver is. Any other name is a mistake in the code.
    fn find(&self, name: &str) -> Option<usize> {
        let index = self.position(name);
        debug_assert!(index.is_some() || measurement::is_declared(name), "no column is called `{name}`");
        index
    }

    /// All NaN if there is no such column.
    pub fn column(&self, name: &str) -> Vec<f64> {
        let index = self.find(name);
        self.rows.iter().map(|row| index.map_or(f64::NAN, |index| row[index])).collect()
    }

    pub fn set_column(&mut self, name: &str, values: impl IntoIterator<Item = f64>) {
        let (index, mut values) = (self.position(name).unwrap_or(self.columns.len()), values.into_iter());
        self.columns.splice(index..self.columns.len().min(index + 1), [name.to_owned()]);
        self.rows.resize(self.rows.len().max(values.size_hint().0), Vec::new());
        for row in &mut self.rows {
            row.resize(self.columns.len(), f64::NAN);
            row[index] = values.next().unwrap_or(f64::NAN);
        }
    }

    fn cell(&self, row: Option<&Vec<f64>>, name: &str) -> f64 {
        row.zip(self.find(name)).map_or(f64::NAN, |(row, index)| row[index])
    }

    pub fn first(&self, name: &str) -> f64 {
        self.cell(self.rows.first(), name)
    }

    pub fn last(&self, name: &str) -> f64 {
        self.cell(self.rows.last(), name)
    }

    pub fn points(&self, x: &str, y: &str) -> Vec<[f64; 2]> {
        let pairs = self.column(x).into_iter().zip(self.column(y));
        pairs.filter(|(x, y)| x.is_finite() && y.is_finite()).map(<[f64; 2]>::from).collect()
    }

    /// The rows that have `value` in a column.
    pub fn rows_where(&self, name: &str, value: f64) -> Self {
        let rows = self.rows.iter().zip(self.column(name)).filter(|(_, own)| *own == value);
        Self { columns: self.columns.clone(), rows: rows.map(|(row, _)| row.clone()).collect() }
    }

    /// The values of a column without their immediate repeats.
    pub fn distinct(&self, name: &str) -> Vec<f64> {
        let mut values = self.column(name);
        values.retain(|value| value.is_finite());
        values.dedup();
        values
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        let cell = |(name, &value): (&String, &f64)| {
            words(name).map_or_else(|| number(value), |words| words[usize::from(value > 0.0)].to_owned())
        };
        let rows = self.rows.iter().map(|row| self.columns.iter().zip(row).map(cell).collect());
        files::write_csv(path, [self.columns.clone()].into_iter().chain(rows))
    }

    /// As `read`, or the newer table beside it that could not take its place.
    pub fn read_newest(path: &Path) -> Result<Self> {
        Self::read(&files::newest(path))
    }

    /// The table with each column that has an error moved by so many of it.
    pub fn moved_by_errors(&self, count: f64) -> Self {
        let mut moved = self.clone();
        for (index, name) in self.columns.iter().enumerate() {
            let Some(error) = self.position(&format!("{name}_error")) else { continue };
            moved.rows.iter_mut().for_each(|row| row[index] += count * row[error]);
        }
        moved
    }

    /// Reads a file that `write` wrote. One that is absent has no rows.
    pub fn read(path: &Path) -> Result<Self> {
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
