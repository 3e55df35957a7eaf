//! Reads the numbers in a table's rows.

use super::cells::{self, CellValue, Separator, TAB};
use super::source::{NumberedLine, TableSource};
use super::{MOST_CELLS, MOST_COLUMNS, UserTable};
use crate::case::syntax::text::excerpt;
use crate::error::Result;

impl UserTable {
    /// Sets the width to that of the widest row. Returns the first line that is wider or narrower than those above it.
    pub(super) fn measure_width(&mut self, source: &TableSource) -> Result<Option<usize>> {
        let mut width = 0;
        let mut ragged_line = None;
        for (rows_above, line) in source.rows().enumerate() {
            let count = cells::split_trimmed(line.text, source.separator).len();
            if count > MOST_COLUMNS || count.max(width) * rows_above > MOST_CELLS {
                let message = format!(
                    "the limits are {MOST_COLUMNS} columns and {MOST_CELLS} cells. Keep only the columns that you need"
                );
                return Err(self.error(Some(line.number), message));
            }
            // A line with text in it is reported when the rows are read, and must not set their width.
            if count <= 1 || count == width || cells::has_text(line.text, source.separator) {
                continue;
            }
            if width > 0 && ragged_line.is_none() {
                ragged_line = Some(line.number);
            }
            width = width.max(count);
        }
        self.width = width.max(1);
        Ok(ragged_line)
    }

    /// Reads each row that has a number. Returns the decimal mark, if any number has one.
    pub(super) fn read_rows(&mut self, source: &TableSource) -> Result<Option<char>> {
        let mut decimal_mark = None;
        for line in source.rows() {
            let mut row = self.read_row(line, source.separator, &mut decimal_mark)?;
            if row.iter().all(|value| value.is_nan()) {
                continue;
            }
            if source.separator == Separator::Blanks && row.len() > 1 && row.len() < self.width {
                let message = format!(
                    "it has {} of {} columns, and blanks do not show which is missing. Write NaN in the gap",
                    row.len(),
                    self.width
                );
                return Err(self.error(Some(line.number), message));
            }
            row.resize(self.width, f64::NAN);
            self.values.extend(row);
            self.lines.push(line.number);
        }
        Ok(decimal_mark)
    }

    /// The first number in the table that has a decimal mark sets `decimal_mark`, and the later ones must agree.
    fn read_row(&self, line: NumberedLine, separator: Separator, decimal_mark: &mut Option<char>) -> Result<Vec<f64>> {
        let mut row = Vec::with_capacity(self.width);
        for cell in cells::split_trimmed(line.text, separator) {
            let refusal = |fault: &str| self.error(Some(line.number), format!("`{}` {fault}", excerpt(cell)));
            match cells::read(cell) {
                CellValue::Number { value, mark } => {
                    if decimal_mark.is_none() {
                        *decimal_mark = mark;
                    }
                    if mark.is_some() && mark != *decimal_mark {
                        return Err(refusal(
                            "mixes decimal commas and points in one table. Use one kind, and no thousands separators",
                        ));
                    }
                    row.push(value);
                }
                CellValue::Filler => row.push(f64::NAN),
                CellValue::Text => return Err(refusal("is not a number. Correct it, or start a remark with #")),
            }
        }
        Ok(row)
    }

    /// Removes the empty columns that a margin, or tabs used for alignment, leave.
    pub(super) fn drop_indentation(&mut self, separator: Separator) {
        let mut is_kept = Vec::new();
        let mut is_past_margin = false;
        for column in 0..self.width {
            let is_used = !self.name(column).is_empty() || self.column(column).any(|value| !value.is_nan());
            is_past_margin |= is_used;
            is_kept.push(if separator == TAB { is_used } else { is_past_margin });
        }
        retain_columns(&mut self.values, &is_kept);
        for names in &mut self.headers {
            retain_columns(names, &is_kept);
        }
        self.width = is_kept.iter().filter(|&&is_kept| is_kept).count().max(1);
    }
}

/// Keeps some columns of `cells`, which holds one or more rows end to end.
fn retain_columns<T>(cells: &mut Vec<T>, is_kept: &[bool]) {
    let mut index = 0;
    cells.retain(|_| {
        let column = index % is_kept.len();
        index += 1;
        is_kept[column]
    });
}
