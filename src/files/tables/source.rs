//! The text of a table, with its separator and the line at which its rows begin.

use super::cells::{self, COMMA, SEMICOLON, Separator, TAB};
use super::{LONGEST_LINE, MOST_HEADING_LINES, SAMPLED_LINES, error_in};
use crate::error::Result;

#[derive(Clone, Copy)]
pub struct NumberedLine<'a> {
    /// Counted from 1.
    pub number: usize,
    /// What stands before any comment.
    pub text: &'a str,
}

/// The lines that hold more than blanks and a comment.
pub fn content(text: &str) -> impl Iterator<Item = NumberedLine<'_>> {
    text.lines()
        .zip(1..)
        .map(|(line, number)| NumberedLine { number, text: cells::split_comment(line).0 })
        .filter(|line| !line.text.trim().is_empty())
}

pub struct TableSource<'a> {
    text: &'a str,
    pub separator: Separator,
    /// The number of the line at which the rows begin.
    pub first_row: usize,
}

impl<'a> TableSource<'a> {
    pub fn survey(text: &'a str, origin: &str) -> Result<Self> {
        if text.contains('\0') {
            return Err(error_in(origin, None, "it is not a text file. Save the table as CSV"));
        }
        let separator = choose_separator(text);
        let Some(opening) = first_line_of_numbers(text, separator) else {
            let message = "it has no row of numbers near its top. Check that it is the right file";
            return Err(error_in(origin, None, message));
        };
        let mut first_row = opening.number;
        if is_count_of_rows(opening, text, separator) {
            first_row += 1;
        }
        if opening.text.len() > LONGEST_LINE {
            let message = format!("it is longer than the limit of {LONGEST_LINE} bytes. Write one row a line");
            return Err(error_in(origin, Some(first_row), message));
        }
        Ok(Self { text, separator, first_row })
    }

    pub fn rows(&self) -> impl Iterator<Item = NumberedLine<'a>> {
        content(self.text).skip_while(|line| line.number < self.first_row)
    }

    pub fn content_above_rows(&self) -> impl Iterator<Item = NumberedLine<'a>> {
        content(self.text).take_while(|line| line.number < self.first_row)
    }

    /// Every line above the rows with its comment, which may hold the names of the columns.
    pub fn heading(&self) -> impl Iterator<Item = &'a str> {
        self.text.lines().take(self.first_row - 1).take(MOST_HEADING_LINES)
    }
}

/// The separator that reads the most lines as two or more numbers. Of equals, the first that is tried wins.
fn choose_separator(text: &str) -> Separator {
    let sample: Vec<&str> =
        content(text).take(SAMPLED_LINES).map(|line| line.text).filter(|line| line.len() <= LONGEST_LINE).collect();

    let mut best = None;
    let mut most_rows = 0;
    for separator in cells::SEPARATORS {
        let rows: Vec<&str> = sample.iter().copied().filter(|line| cells::is_row_of_numbers(line, separator)).collect();
        if separator == TAB && tabs_only_align(&rows) {
            continue;
        }
        if rows.len() > most_rows {
            best = Some(separator);
            most_rows = rows.len();
        }
    }
    if let Some(separator) = best {
        return separator;
    }

    // No line reads as two numbers, so the marks in the last one decide.
    match sample.last() {
        Some(line) if line.contains(';') => SEMICOLON,
        Some(line) if line.contains(',') => COMMA,
        _ => Separator::Blanks,
    }
}

/// Whether the tabs in these rows only align the columns, and so are blanks. The rows then differ in their empty cells,
/// but not in how many they fill.
fn tabs_only_align(rows: &[&str]) -> bool {
    let Some(first) = rows.first() else { return false };
    let all_cells = |row: &str| row.trim_end().split('\t').count();
    let filled_cells = |row: &str| row.split('\t').filter(|cell| !cell.trim().is_empty()).count();

    let lengths_differ = rows.iter().any(|row| all_cells(row) != all_cells(first));
    let are_equally_filled = rows.iter().all(|row| filled_cells(row) == filled_cells(first));
    lengths_differ && are_equally_filled
}

/// The first line that has a number and no text, or that is too long to be looked into.
fn first_line_of_numbers(text: &str, separator: Separator) -> Option<NumberedLine<'_>> {
    let mut lines = content(text).peekable();
    for _ in 0..MOST_HEADING_LINES {
        let line = lines.next()?;
        if line.text.len() > LONGEST_LINE {
            return Some(line);
        }
        if cells::count_numbers(line.text, separator).unwrap_or(0) == 0 {
            continue;
        }
        // A lone number above more text, such as a year, is a title.
        let is_alone = cells::split_trimmed(line.text, separator).len() == 1;
        let is_title = is_alone && lines.peek().is_some_and(|next| cells::has_text(next.text, separator));
        if !is_title {
            return Some(line);
        }
    }
    None
}

/// Whether `opening` only tells how many rows follow it, as Fortran programs often write first.
fn is_count_of_rows(opening: NumberedLine, text: &str, separator: Separator) -> bool {
    let Ok(stated) = opening.text.trim().parse::<usize>() else { return false };
    let later_lines = || content(text).skip_while(|line| line.number <= opening.number);
    let next_is_row = later_lines().next().is_some_and(|line| cells::is_row_of_numbers(line.text, separator));
    next_is_row && later_lines().count() == stated
}
