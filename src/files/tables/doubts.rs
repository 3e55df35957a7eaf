//! Refuses what would read without an error, but perhaps not as it was meant.

use super::cells::{self, Cell, Separator};
use super::{Table, trimmed_cells};
use crate::case::syntax::text::excerpt;
use crate::error::Result;

/// Words that may stand before a number, where blanks make them a cell of their own.
const HEDGES: [&str; 10] = ["about", "approx", "approx.", "ca", "ca.", "c.", "~", "≈", "<", ">"];

impl Table {
    /// Refuses blocks one below the other, which show as rows of one number: most of the rows, or one before each restart.
    pub(super) fn refuse_blocks<'a>(
        &self,
        rows: impl Iterator<Item = (usize, &'a str)>,
        separator: Separator,
    ) -> Result<()> {
        let is_lone =
            |line: &str| cells::split(line, separator).count() == 1 && cells::count_numbers(line, separator) == Some(1);
        let lone: Vec<usize> =
            rows.filter(|(_, line)| self.width > 1 && is_lone(line)).map(|(number, _)| number).collect();
        let whole: Vec<(usize, f64)> = self
            .rows()
            .filter(|(line, _)| !lone.is_empty() && lone.binary_search(line).is_err())
            .map(|(line, row)| (line, row[0]))
            .collect();
        let restarts = |line: &usize| {
            whole
                .get(whole.partition_point(|row| row.0 < *line))
                .filter(|row| row.0 != whole[0].0)
                .is_some_and(|row| row.1 == whole[0].1)
        };
        if lone.len() <= whole.len() && !lone.iter().any(restarts) {
            return Ok(());
        }
        let listed: Vec<String> =
            lone.iter().take(5).map(usize::to_string).chain((lone.len() > 5).then(|| "…".into())).collect();
        let message = format!(
            "{} rows hold one number (lines {}), so it seems to be in blocks. Save one block, with the abscissa and the values in \
             columns side by side",
            lone.len(),
            listed.join(", ")
        );
        Err(self.error(Some(lone[0]), message))
    }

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
            let filled = (0..self.width).filter(|&column| self.column(column).any(f64::is_finite)).count().max(2);
            let is_marked_row = || {
                let is_marked = |cell: &&&str| cells::is_marked_number(cell);
                let hedge = usize::from(separator == Separator::Blanks && HEDGES.contains(&&*row[0].to_lowercase()));
                row.iter().skip(hedge).take(filled).filter(is_marked).count() == filled && row.iter().any(is_number)
            };
            if is_number(&row[0]) && row.iter().filter(|cell| is_number(cell)).count() >= 2
                || row.len() == self.width && words == 0
                || adjoins && (begins_as_row || separated_otherwise() || is_marked_row())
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
