//! Columns of words, such as labels or remarks, beside the columns of numbers.

use super::cells::{self, Cell, Separator};
use super::{LONGEST_LINE, SAMPLED_LINES, content};

/// The cells of a line that has two or more numbers.
fn row(line: &str, separator: Separator) -> Option<Vec<&str>> {
    let found: Vec<&str> = cells::split(Some(line).filter(|line| line.len() <= LONGEST_LINE)?, separator).collect();
    (found.iter().filter(|cell| matches!(cells::read(cell), Cell::Number(..))).count() >= 2).then_some(found)
}

fn is_word(cell: &str) -> bool {
    // A label may begin with a number, as `39 C, no 85` does. A mistyped number is one word.
    let is_phrase = cell.contains(' ') && cell.contains(char::is_alphabetic);
    cells::read(cell) == Cell::Text
        && (is_phrase || !cell.starts_with(|letter: char| letter.is_ascii_digit() || "+-.".contains(letter)))
}

/// The text with gaps in place of the words of each column that holds no number. None if there is no such column.
pub fn without_remarks(text: &str) -> Option<String> {
    [';', '\t', '|', ',', ' '].into_iter().find_map(|mark| {
        let separator = if mark == ' ' { Separator::Blanks } else { Separator::Mark(mark) };
        let sample: Vec<Vec<&str>> =
            content(text).take(SAMPLED_LINES).filter_map(|(_, line)| row(line, separator)).collect();
        let is_remarks = |column: usize| {
            let mut filled = sample
                .iter()
                .filter_map(|row| row.get(column))
                .filter(|cell| cells::read(cell) != Cell::Filler)
                .peekable();
            // Between blanks, a word in only some rows may stand for a missing number.
            let is_clear = mark != ' ' || sample.iter().all(|row| row.len() > column) || text.contains('"');
            is_clear && filled.peek().is_some() && filled.all(|cell| is_word(cell))
        };
        let remarks: Vec<bool> = (0..sample.iter().map(Vec::len).max()?).map(is_remarks).collect();
        let clean = |line: &str| match row(cells::split_comment(line).0, separator) {
            Some(found) => {
                let cell = |(column, cell): (usize, &&str)| {
                    if remarks.get(column) == Some(&true) && is_word(cell) {
                        "NaN".to_owned()
                    } else {
                        format!("\"{cell}\"")
                    }
                };
                let unlabelled =
                    remarks.iter().skip(found.len()).take_while(|&&is_remark| is_remark).map(|_| "NaN".to_owned());
                found.iter().enumerate().map(cell).chain(unlabelled).collect::<Vec<_>>().join(&mark.to_string()) + "\n"
            }
            None => format!("{line}\n"),
        };
        remarks.contains(&true).then(|| text.lines().map(clean).collect())
    })
}
