//! Joins the lines of a row that has a line break inside a quoted cell.

use std::borrow::Cow;

use super::cells::{self, Separator};

/// The most lines that one row may span. A quote that stays open for longer is a stray one.
const MOST_LINES: usize = 50;

/// Whether the line ends inside a quoted cell, where `is_quoted` tells whether it begins in one. As in RFC 4180, only a
/// quote at the start of a cell opens one.
fn ends_in_quotes(line: &str, mut is_quoted: bool) -> bool {
    let mut begins_cell = !is_quoted;
    let mut has_just_closed = false;
    for letter in line.chars() {
        let was_quoted = is_quoted;
        if letter == '"' {
            // A doubled quote stands for one, and so opens the cell again.
            is_quoted = !is_quoted && (begins_cell || has_just_closed);
        }
        has_just_closed = was_quoted && !is_quoted;
        begins_cell = cells::SEPARATORS.contains(&Separator::Mark(letter)) || (begins_cell && letter == ' ');
    }
    is_quoted
}

/// How many of the lines after it belong to the row that begins with `line`.
fn continuing_lines<'a>(line: &str, after: impl Iterator<Item = &'a str>) -> usize {
    let (written, _) = cells::split_comment(line);
    if !ends_in_quotes(written, false) {
        return 0;
    }
    let closing_line = after.take(MOST_LINES).position(|later| !ends_in_quotes(later, true));
    closing_line.map_or(0, |index| index + 1)
}

/// The text with each such row on its first line. Empty lines replace the others, so that lines keep their numbers.
pub fn with_rows_joined(text: &str) -> Cow<'_, str> {
    if !text.contains('"') {
        return Cow::Borrowed(text);
    }
    let mut joined = String::with_capacity(text.len());
    let mut lines = text.lines();
    while let Some(line) = lines.next() {
        let count = continuing_lines(line, lines.clone());
        joined.push_str(line);
        for later in lines.by_ref().take(count) {
            joined.push(' ');
            joined.push_str(later);
        }
        joined.extend(std::iter::repeat_n('\n', 1 + count));
    }
    Cow::Owned(joined)
}
