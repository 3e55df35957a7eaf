//! Refuses what would read without an error, but perhaps not as it was meant.

use super::cells::{self, Cell, Separator};
use super::{Table, trimmed_cells};
use crate::case::text::excerpt;
use crate::error::Result;

impl Table {
    /// Refuses a line above the rows that was probably meant as one of them.
    pub(super) fn refuse_spoiled_rows<'a>(
        &self,
        lines: impl Iterator<Item = (usize, &'a str)>,
        separator: Separator,
    ) -> Result<()> {
        let mut lines = lines.peekable();
        while let Some((number, line)) = lines.next() {
            let (row, adjoins) = (trimmed_cells(line, separator), lines.peek().is_none());
            let numeric = |cell: &&str| cells::read(cell) != Cell::Text || cells::is_misspelt_number(cell);
            let is_number = |cell: &&str| matches!(cells::read(cell), Cell::Number(..));
            let Some(cell) = row.iter().find(|cell| cells::read(cell) == Cell::Text) else { continue };
            let words = row.iter().filter(|cell| !numeric(cell)).count();
            let separated_otherwise = || {
                let others = [';', '|', ','].map(Separator::Mark).into_iter().chain([Separator::Blanks]);
                others.filter_map(|other| cells::count_numbers(line, other)).any(|count| count >= 2)
            };
            let begins_as_row = row.len() >= 2 && (is_number(&row[0]) && words <= 1 || words == 0);
            if is_number(&row[0]) && row.iter().filter(|cell| is_number(cell)).count() >= 2
                || row.len() == self.width && words == 0
                || adjoins && (begins_as_row || separated_otherwise())
            {
                let message = format!("`{}` is not a number. Correct it, or start a title with #", excerpt(cell));
                return Err(self.error(Some(number), message));
            }
        }
        Ok(())
    }

    /// Refuses rows whose every comma may mark thousands, beside whole numbers.
    pub(super) fn refuse_thousands<'a>(
        &self,
        rows: impl Iterator<Item = (usize, &'a str)>,
        separator: Separator,
    ) -> Result<()> {
        let (mut first, mut has_whole) = (None, false);
        for (number, cell) in
            rows.flat_map(|(number, line)| cells::split(line, separator).map(move |cell| (number, cell)))
        {
            match cells::read(cell) {
                Cell::Number(_, None) => has_whole = true,
                Cell::Number(..) if cells::may_mark_thousands(cell) => first = first.or(Some((number, cell))),
                Cell::Number(..) => return Ok(()),
                _ => {}
            }
        }
        let Some((number, cell)) = first.filter(|_| has_whole) else {
            return Ok(());
        };
        let message = format!("the comma in `{cell}` may mark thousands or decimals. Remove it, or write a point");
        Err(self.error(Some(number), message))
    }
}
