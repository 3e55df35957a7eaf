//! Refuses what would read without an error, but perhaps not as it was meant.

use super::UserTable;
use super::cells::{self, BAR, COMMA, CellValue, SEMICOLON, Separator};
use super::source::TableSource;
use crate::case::syntax::text::excerpt;
use crate::error::{Error, Result};

/// Words that may stand before a number, where blanks make them a cell of their own.
const HEDGES: [&str; 10] = ["about", "approx", "approx.", "ca", "ca.", "c.", "~", "≈", "<", ">"];
const MOST_LISTED_LINES: usize = 5;
/// A tracing may stutter over its first points. So a column must have left its first value by this share of it, before
/// a return to that value counts as a restart.
const LEAST_DEPARTURE: f64 = 0.2;

impl UserTable {
    /// Refuses blocks one below the other. They show as rows of one number, which are either most of the rows or stand
    /// before a restart.
    pub(super) fn refuse_blocks(&self, source: &TableSource) -> Result<()> {
        if self.width == 1 {
            return Ok(());
        }
        let lone_lines: Vec<usize> =
            source.rows().filter(|line| is_lone_number(line.text, source.separator)).map(|line| line.number).collect();
        if lone_lines.is_empty() || !self.is_in_blocks(&lone_lines) {
            return Ok(());
        }
        let mut listed: Vec<String> = lone_lines.iter().take(MOST_LISTED_LINES).map(usize::to_string).collect();
        if lone_lines.len() > MOST_LISTED_LINES {
            listed.push("…".to_owned());
        }
        let message = format!(
            "{} rows hold one number (lines {}), so it seems to be in blocks. Save one block, with the abscissa and \
             the values in columns side by side",
            lone_lines.len(),
            listed.join(", ")
        );
        Err(self.error(Some(lone_lines[0]), message))
    }

    fn is_in_blocks(&self, lone_lines: &[usize]) -> bool {
        let full_rows: Vec<(usize, &[f64])> =
            self.rows().filter(|(line, _)| lone_lines.binary_search(line).is_err()).collect();
        if lone_lines.len() > full_rows.len() {
            return true;
        }
        let (_, first_row) = full_rows[0];
        lone_lines.iter().any(|lone_line| {
            let next = full_rows.partition_point(|(line, _)| line < lone_line);
            next > 0 && full_rows.get(next).is_some_and(|(_, row)| row[0] == first_row[0])
        })
    }

    /// The line at which a column, having risen or fallen, goes back to its first value. With it comes whether other
    /// lines than rows stand before that.
    pub fn restart(&self, column: usize) -> Option<(usize, bool)> {
        let values: Vec<f64> = self.column(column).collect();
        for row in 2..values.len().saturating_sub(1) {
            let begins_again = values[row] == values[0] && values[row + 1] == values[1] && values[0] != values[1];
            let had_departed = (values[row - 1] - values[0]).abs() > LEAST_DEPARTURE * values[0].abs();
            if begins_again && had_departed {
                let follows_gap = self.lines[row] > self.lines[row - 1] + 1;
                return Some((self.lines[row], follows_gap));
            }
        }
        None
    }

    pub fn blocks_error(&self, line: usize) -> Error {
        let message = "the rows begin again here, so it holds several blocks. Save one, or set them side by side";
        self.error(Some(line), message)
    }

    /// Refuses a line above the rows that was probably meant as one of them.
    pub(super) fn refuse_spoiled_rows(&self, source: &TableSource) -> Result<()> {
        let mut lines = source.content_above_rows().peekable();
        while let Some(line) = lines.next() {
            let row = cells::split_trimmed(line.text, source.separator);
            let Some(culprit) = row.iter().find(|cell| cells::is_text(cell)) else { continue };
            let adjoins_rows = lines.peek().is_none();
            if self.is_surely_a_row(&row) || adjoins_rows && self.may_be_a_row(line.text, &row, source.separator) {
                let message = format!("`{}` is not a number. Correct it, or start a title with #", excerpt(culprit));
                return Err(self.error(Some(line.number), message));
            }
        }
        Ok(())
    }

    /// Whether these cells are a row, wherever they stand.
    fn is_surely_a_row(&self, row: &[&str]) -> bool {
        let numbers = row.iter().filter(|cell| cells::is_number(cell)).count();
        let is_led_by_numbers = cells::is_number(row[0]) && numbers >= 2;
        let is_full_without_words = row.len() == self.width && count_words(row) == 0;
        is_led_by_numbers || is_full_without_words
    }

    /// Weaker signs, which are enough for the line just above the rows.
    fn may_be_a_row(&self, line: &str, row: &[&str], separator: Separator) -> bool {
        let most_words = if cells::is_number(row[0]) { 1 } else { 0 };
        let is_nearly_numbers = row.len() >= 2 && count_words(row) <= most_words;
        let is_separated_otherwise =
            [SEMICOLON, BAR, COMMA, Separator::Blanks].into_iter().any(|other| cells::is_row_of_numbers(line, other));
        is_nearly_numbers || is_separated_otherwise || self.is_marked_row(row, separator)
    }

    /// Whether each column of numbers has one here too, if marks such as `~1` or `1*` are overlooked.
    fn is_marked_row(&self, row: &[&str], separator: Separator) -> bool {
        let filled_columns = (0..self.width).filter(|&column| self.column(column).any(f64::is_finite)).count();
        let has_hedge = separator == Separator::Blanks && HEDGES.contains(&row[0].to_lowercase().as_str());
        let values = if has_hedge { &row[1..] } else { row };
        let Some(leading) = values.get(..filled_columns.max(2)) else { return false };
        leading.iter().all(|cell| cells::is_marked_number(cell)) && row.iter().any(|cell| cells::is_number(cell))
    }

    /// Refuses rows whose every comma may mark thousands, beside whole numbers.
    pub(super) fn refuse_thousands(&self, source: &TableSource, decimal_mark: Option<char>) -> Result<()> {
        // Semicolons imply decimal commas.
        if decimal_mark != Some(',') || source.separator == SEMICOLON {
            return Ok(());
        }
        let mut first_doubtful = None;
        let mut has_whole_number = false;
        for line in source.rows() {
            for cell in cells::split(line.text, source.separator) {
                let CellValue::Number { mark, .. } = cells::read(cell) else { continue };
                if mark.is_none() {
                    has_whole_number = true;
                } else if !cells::may_mark_thousands(cell) {
                    // This comma marks decimals, and so the others do too.
                    return Ok(());
                } else if first_doubtful.is_none() {
                    first_doubtful = Some((line.number, cell));
                }
            }
        }
        if has_whole_number && let Some((line, cell)) = first_doubtful {
            let message = format!("the comma in `{cell}` may mark thousands or decimals. Remove it, or write a point");
            return Err(self.error(Some(line), message));
        }
        Ok(())
    }

    /// Refuses rows in which decimal commas seem to have been taken for separators. Those leave no number with a
    /// point, and either rows of differing widths or more columns than names.
    pub(super) fn refuse_split_decimals(
        &self,
        source: &TableSource,
        decimal_mark: Option<char>,
        ragged_line: Option<usize>,
    ) -> Result<()> {
        if source.separator != COMMA || decimal_mark == Some('.') {
            return Ok(());
        }
        let most_names = source.content_above_rows().map(|line| cells::split_trimmed(line.text, COMMA).len()).max();
        let has_too_few_names = most_names.is_some_and(|names| names > 1 && names < self.width);
        if ragged_line.is_none() && !has_too_few_names {
            return Ok(());
        }
        let line = ragged_line.unwrap_or(source.first_row);
        let message = "commas seem to mark both columns and decimals. Separate the columns with semicolons";
        Err(self.error(Some(line), message))
    }
}

fn is_lone_number(line: &str, separator: Separator) -> bool {
    cells::split(line, separator).count() == 1 && cells::count_numbers(line, separator) == Some(1)
}

/// The cells of text that cannot have been meant as numbers.
fn count_words(row: &[&str]) -> usize {
    row.iter().filter(|cell| cells::is_text(cell) && !cells::is_misspelt_number(cell)).count()
}
