//! Columns of words, such as labels or remarks, beside the columns of numbers.

use super::cells::{self, Separator};
use super::source::content;
use super::{LONGEST_LINE, SAMPLED_LINES};

const GAP: &str = "NaN";

/// The text with gaps in place of the words of each column that holds no number. None if there is no such column.
pub fn without_remarks(text: &str) -> Option<String> {
    for separator in cells::SEPARATORS {
        let holds_remarks = columns_of_remarks(text, separator);
        if holds_remarks.contains(&true) {
            return Some(text.lines().map(|line| with_gaps(line, separator, &holds_remarks) + "\n").collect());
        }
    }
    None
}

/// The cells of a line that has two or more numbers.
fn cells_of_row(line: &str, separator: Separator) -> Option<Vec<&str>> {
    if line.len() > LONGEST_LINE {
        return None;
    }
    let row: Vec<&str> = cells::split(line, separator).collect();
    let numbers = row.iter().filter(|cell| cells::is_number(cell)).count();
    (numbers >= 2).then_some(row)
}

fn is_word(cell: &str) -> bool {
    // A label may begin with a number, as `39 C, no 85` does. A mistyped number is one word.
    let is_phrase = cell.contains(' ') && cell.contains(char::is_alphabetic);
    let begins_as_number = cell.starts_with(|letter| cells::is_digit(letter) || "+-.".contains(letter));
    cells::is_text(cell) && (is_phrase || !begins_as_number)
}

/// For each column, whether the first rows have words in it and nothing else but fillers.
fn columns_of_remarks(text: &str, separator: Separator) -> Vec<bool> {
    let sample: Vec<Vec<&str>> =
        content(text).take(SAMPLED_LINES).filter_map(|line| cells_of_row(line.text, separator)).collect();
    // Between blanks, a word in only some rows may stand for a missing number.
    let needs_every_row = separator == Separator::Blanks && !text.contains('"');
    let width = sample.iter().map(Vec::len).max().unwrap_or(0);

    let mut holds_remarks = Vec::new();
    for column in 0..width {
        let mut found: Vec<&str> = sample.iter().filter_map(|row| row.get(column).copied()).collect();
        let is_doubtful = needs_every_row && found.len() < sample.len();
        found.retain(|cell| !cells::is_filler(cell));
        holds_remarks.push(!is_doubtful && !found.is_empty() && found.into_iter().all(is_word));
    }
    holds_remarks
}

/// A row with gaps in place of its remarks. Any other line stays as it is.
fn with_gaps(line: &str, separator: Separator, holds_remarks: &[bool]) -> String {
    let (written, _) = cells::split_comment(line);
    let Some(row) = cells_of_row(written, separator) else { return line.to_owned() };
    let is_for_remarks = |column: usize| holds_remarks.get(column) == Some(&true);

    let mut rewritten = Vec::new();
    for (column, cell) in row.into_iter().enumerate() {
        if is_for_remarks(column) && is_word(cell) {
            rewritten.push(GAP.to_owned());
        } else {
            // The quotes keep a cell whole that has a separator in it.
            rewritten.push(format!("\"{cell}\""));
        }
    }
    // A row that ends before its remarks gets gaps for them too.
    while is_for_remarks(rewritten.len()) {
        rewritten.push(GAP.to_owned());
    }
    match separator {
        Separator::Mark(mark) => rewritten.join(&mark.to_string()),
        Separator::Blanks => rewritten.join(" "),
    }
}
