//! Reads tables of numbers as people keep them. What is ambiguous is an error that names the line.

pub mod abscissae;
mod cells;
mod doubts;
mod heading;
mod names;
mod quotes;
mod remarks;
pub mod spectrum;
#[cfg(test)]
mod tests;
mod traced;

use std::fmt::Display;
use std::path::Path;

use serde_json::Value;

use crate::case::builtin;
use crate::case::syntax::text;
use crate::case::syntax::text::excerpt;
use crate::error::{Error, Result};
use cells::{Cell, Separator};
pub use names::plain;

const MOST_COLUMNS: usize = 1000;
const LONGEST_LINE: usize = 64 * MOST_COLUMNS;
const MOST_CELLS: usize = 20_000_000;
const MOST_HEADING_LINES: usize = 1000;
/// The lines from which the separator is chosen.
const SAMPLED_LINES: usize = 2000;

#[derive(Debug, Default)]
pub struct Table {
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
    /// The cells of the first row, with the empty ones at its end.
    cells: usize,
    /// Row by row, with NaN for a filler.
    values: Vec<f64>,
    lines: Vec<usize>,
}

/// The number and the text before any comment of each line that has some.
fn content(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..)
        .zip(text.lines())
        .map(|(number, line)| (number, cells::split_comment(line).0))
        .filter(|(_, line)| !line.trim().is_empty())
}

/// The separator that reads the most lines as two or more numbers. Of equals, the first in this list wins.
fn choose_separator(text: &str) -> Separator {
    let sample = content(text).take(SAMPLED_LINES).map(|(_, line)| line).filter(|line| line.len() <= LONGEST_LINE);
    let rows = |separator| {
        sample.clone().filter(move |line| cells::count_numbers(line, separator).is_some_and(|count| count >= 2))
    };
    // Tabs that only align columns give rows of differing lengths, and are blanks.
    let mut tab_counts = rows(Separator::Mark('\t')).map(|line| line.trim_end().split('\t').collect::<Vec<_>>());
    let first = tab_counts.clone().next().unwrap_or_default();
    let aligning = tab_counts.clone().any(|row| row.len() != first.len())
        && tab_counts.clone().any(|row| row.iter().any(|cell| cell.trim().is_empty()))
        && tab_counts.all(|row| {
            row.iter().filter(|cell| !cell.trim().is_empty()).count()
                == first.iter().filter(|cell| !cell.trim().is_empty()).count()
        });
    let candidates = [';', '\t', '|', ',']
        .map(Separator::Mark)
        .into_iter()
        .filter(|&mark| !aligning || mark != Separator::Mark('\t'));
    let best = candidates.chain([Separator::Blanks]).rev().max_by_key(|&separator| rows(separator).count());
    best.filter(|&separator| rows(separator).next().is_some()).unwrap_or_else(|| {
        let used = [';', ','].into_iter().find(|&mark| sample.clone().last().is_some_and(|line| line.contains(mark)));
        used.map_or(Separator::Blanks, Separator::Mark)
    })
}

/// The cells of a line, without the empty ones at its end.
fn trimmed_cells(line: &str, separator: Separator) -> Vec<&str> {
    let mut found: Vec<&str> = cells::split(line, separator).take(2 * MOST_COLUMNS).collect();
    found.truncate(found.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    found
}

impl Table {
    /// Reads a path or a `builtin:` name. The bytes are those of a user's file.
    pub fn open(path: &str) -> Result<(Self, Option<Vec<u8>>)> {
        if let Some(name) = path.strip_prefix(builtin::PREFIX) {
            return Ok((Self::parse(builtin::table(name)?, path)?, None));
        }
        let bytes = text::read_bytes(Path::new(path), text::MOST_TABLE_BYTES)?;
        Ok((Self::parse(&text::decode(&bytes), path)?, Some(bytes)))
    }

    pub fn parse(text: &str, origin: &str) -> Result<Self> {
        let text = &quotes::with_rows_joined(text);
        Self::parse_numbers(text, origin)
            .or_else(|error| Self::parse_numbers(&remarks::without_remarks(text).ok_or(error)?, origin))
    }

    fn parse_numbers(text: &str, origin: &str) -> Result<Self> {
        let mut table = Self { origin: origin.to_owned(), ..Self::default() };
        if text.contains('\0') {
            return Err(table.error(None, "it is not a text file. Save the table as CSV"));
        }
        let separator = choose_separator(text);
        let numbers = |line: &str| cells::count_numbers(line, separator).unwrap_or(0);
        // A lone number above more text, such as a year, is a title.
        let is_title = |line: &str, next: &str| {
            trimmed_cells(line, separator).len() == 1 && cells::count_numbers(next, separator).is_none()
        };
        let followed = content(text).zip(content(text).skip(1).map(|(_, next)| next).chain([""]));
        let start = (followed.take(MOST_HEADING_LINES))
            .find(|((_, line), next)| line.len() > LONGEST_LINE || numbers(line) > 0 && !is_title(line, next))
            .map(|(start, _)| start);
        let (mut first, opening) = start.ok_or_else(|| {
            table.error(None, "it has no row of numbers near its top. Check that it is the right file")
        })?;
        let rows = |first: usize| content(text).skip_while(move |(number, _)| *number < first);
        // Fortran programs often write the count of rows first.
        if opening.trim().parse() == Ok(rows(first + 1).count())
            && rows(first + 1).take(1).any(|(_, line)| numbers(line) > 1)
        {
            first += 1;
        }
        if opening.len() > LONGEST_LINE {
            return Err(table.error(
                Some(first),
                format!("it is longer than the limit of {LONGEST_LINE} bytes. Write one row a line"),
            ));
        }
        let mut ragged = None;
        for (number, line) in rows(first) {
            let count = trimmed_cells(line, separator).len();
            if count > MOST_COLUMNS || count.max(table.width) * table.lines.len() > MOST_CELLS {
                return Err(table.error(Some(number), format!("the limits are {MOST_COLUMNS} columns and {MOST_CELLS} cells. Keep only the columns that you need")));
            }
            // A line with text in it is reported when the rows are read, and must not set their width.
            let count = if count != table.width && cells::count_numbers(line, separator).is_none() {
                table.width
            } else {
                count
            };
            ragged = ragged.or((table.width > 0 && count > 1 && count != table.width).then_some(number));
            table.width = table.width.max(if count > 1 || table.width > 0 { count } else { 0 });
            table.lines.push(number);
        }
        table.width = table.width.max(1);
        table.lines.clear();
        let decimal_mark = table.read_rows(rows(first), separator)?;
        table.refuse_blocks(rows(first), separator)?;
        table.refuse_spoiled_rows(content(text).take_while(|(number, _)| *number < first), separator)?;
        // Semicolons imply decimal commas.
        if decimal_mark == Some(',') && separator != Separator::Mark(';') {
            table.refuse_thousands(rows(first), separator)?;
        }
        table.cells = rows(first).next().map_or(0, |(_, line)| cells::split(line, separator).count());
        table.read_heading(text.lines().take(first - 1), separator);
        let named = content(text)
            .take_while(|(number, _)| *number < first)
            .map(|(_, line)| trimmed_cells(line, separator).len())
            .max();
        let surplus = named.filter(|&names| names > 1 && names < table.width).map(|_| first);
        if let Some(line) =
            ragged.or(surplus).filter(|_| separator == Separator::Mark(',') && decimal_mark != Some('.'))
        {
            return Err(table.error(
                Some(line),
                "commas seem to mark both columns and decimals. Separate the columns with semicolons",
            ));
        }
        table.drop_indentation(separator);
        Ok(table)
    }

    /// Returns the decimal mark, if any number has one.
    fn read_rows<'a>(
        &mut self,
        rows: impl Iterator<Item = (usize, &'a str)>,
        separator: Separator,
    ) -> Result<Option<char>> {
        let mut decimal_mark = None;
        for (number, line) in rows {
            let (row, start) = (trimmed_cells(line, separator), self.values.len());
            for cell in &row {
                self.values.push(match cells::read(cell) {
                    Cell::Number(_, Some(mark)) if *decimal_mark.get_or_insert(mark) != mark => {
                        return Err(self.error(Some(number), format!("`{}` mixes decimal commas and points in one table. Use one kind, and no thousands separators", excerpt(cell))));
                    }
                    Cell::Number(value, _) => value,
                    Cell::Filler => f64::NAN,
                    Cell::Text => return Err(self.error(Some(number), format!("`{}` is not a number. Correct it, or start a remark with #", excerpt(cell)))),
                });
            }
            if self.values[start..].iter().all(|value| value.is_nan()) {
                self.values.truncate(start);
                continue;
            }
            if separator == Separator::Blanks && row.len() > 1 && row.len() < self.width {
                let message = format!(
                    "it has {} of {} columns, and blanks do not show which is missing. Write NaN in the gap",
                    row.len(),
                    self.width
                );
                return Err(self.error(Some(number), message));
            }
            self.values.resize(start + self.width, f64::NAN);
            self.lines.push(number);
        }
        Ok(decimal_mark)
    }

    /// Removes the empty columns that a margin, or tabs used for alignment, leave.
    fn drop_indentation(&mut self, separator: Separator) {
        let named = |column: usize| self.headers.first().is_some_and(|names| !names[column].is_empty());
        let used: Vec<bool> =
            (0..self.width).map(|column| named(column) || self.column(column).any(|value| !value.is_nan())).collect();
        let keep = |column: usize| used[column] || separator != Separator::Mark('\t') && used[..column].contains(&true);
        let kept: Vec<bool> = (0..self.width).map(keep).collect();
        let mut cycle = kept.iter().cycle();
        self.values.retain(|_| cycle.next() == Some(&true));
        for names in &mut self.headers {
            let mut each = kept.iter();
            names.retain(|_| each.next() == Some(&true));
        }
        self.width = kept.iter().filter(|kept| **kept).count().max(1);
    }

    pub fn error(&self, line: Option<usize>, message: impl Display) -> Error {
        Error::input(format!(
            "{}{}: {message}",
            self.origin,
            line.map_or(String::new(), |line| format!(", line {line}"))
        ))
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

    /// The column with this name. Failing an exact match, case and a unit in brackets do not count.
    pub fn position(&self, name: &str) -> Option<usize> {
        let bare = |known: &str| {
            known.split(['[', '(']).next().unwrap_or(known).trim().eq_ignore_ascii_case(name)
                || known.eq_ignore_ascii_case(name)
        };
        self.position_where(|known| known == name).or_else(|| self.position_where(bare))
    }

    /// The column whose name matches in any line of the heading, since the last line may hold units.
    pub fn position_where(&self, matches: impl Fn(&str) -> bool) -> Option<usize> {
        self.headers.iter().find_map(|names| names.iter().position(|known| matches(known)))
    }

    /// The index of a column given by name, or by its number counted from 1.
    pub fn find(&self, column: &Value) -> Result<usize> {
        let by_number = |number: f64| (number as usize).checked_sub(1).filter(|&index| index < self.width);
        let found = match column.as_str() {
            Some(name) => self.position(name).or_else(|| by_number(name.parse().ok()?)),
            None => column.as_f64().and_then(by_number),
        };
        found.ok_or_else(|| {
            let names = if self.names().is_empty() {
                String::new()
            } else {
                format!(", or one of {}", excerpt(&self.names().join(", ")))
            };
            self.error(None, format!("there is no column {column}. Choose a number from 1 to {}{names}", self.width))
        })
    }
}
