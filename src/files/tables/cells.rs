//! Splits one line of a table into cells, and reads each.

use super::MOST_COLUMNS;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Separator {
    Mark(char),
    Blanks,
}

pub const SEMICOLON: Separator = Separator::Mark(';');
pub const TAB: Separator = Separator::Mark('\t');
pub const BAR: Separator = Separator::Mark('|');
pub const COMMA: Separator = Separator::Mark(',');
/// In the order in which they are tried. Commas and blanks come last, since they also stand inside cells.
pub const SEPARATORS: [Separator; 5] = [SEMICOLON, TAB, BAR, COMMA, Separator::Blanks];

impl Separator {
    fn matches(self, letter: char) -> bool {
        match self {
            Self::Mark(mark) => letter == mark,
            Self::Blanks => letter.is_whitespace(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CellValue {
    Number {
        value: f64,
        /// The decimal mark that it was written with.
        mark: Option<char>,
    },
    /// An empty cell, or one that stands for a missing value.
    Filler,
    Text,
}

const FILLERS: [&str; 9] = ["nan", "-nan", "+nan", "na", "n/a", "null", "none", "?", "."];
const DASHES: [char; 4] = ['-', '–', '—', '−'];
/// What a spreadsheet writes where a formula has no value.
const FAILED_FORMULAS: [&str; 7] = ["#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"];
/// A longer cell is not tried as a number in another notation. The largest double has 309 digits.
const LONGEST_NUMBER: usize = 400;

pub fn is_digit(letter: char) -> bool {
    letter.is_ascii_digit()
}

/// Whether the `%` between these two texts ends a cell or a unit, as in `4%,5` or `error [%]`.
fn is_percent(before: &str, after: &str) -> bool {
    if after.starts_with('\t') {
        return before.ends_with(char::is_alphanumeric);
    }
    after.starts_with([',', ';', '|', ')', ']']) && !before.trim().is_empty()
}

fn begins_with_failed_formula(text: &str) -> bool {
    let begins_with = |failure: &str| text.get(..failure.len()).is_some_and(|head| head.eq_ignore_ascii_case(failure));
    FAILED_FORMULAS.into_iter().any(begins_with)
}

/// The line before its `#` or `%` comment, and the comment. A failed formula is a cell.
pub fn split_comment(line: &str) -> (&str, &str) {
    let mut is_quoted = false;
    for (at, letter) in line.char_indices() {
        let begins_comment = match letter {
            '"' => {
                is_quoted = !is_quoted;
                false
            }
            '#' => !begins_with_failed_formula(&line[at..]),
            '%' => !is_percent(&line[..at], &line[at + 1..]),
            _ => false,
        };
        if begins_comment && !is_quoted {
            return (&line[..at], line[at..].trim_start_matches(['#', '%']));
        }
    }
    (line, "")
}

fn without_quotes(cell: &str) -> &str {
    let cell = cell.trim().trim_matches('"');
    // A prime at the end alone belongs to the name, as in u'.
    if cell.starts_with('\'') { cell.trim_matches('\'').trim() } else { cell.trim() }
}

/// The cells of a line. A separator between double quotes belongs to its cell, and a run of blanks is one separator.
pub fn split(line: &str, separator: Separator) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let separates = move |letter: char| {
        if letter == '"' {
            is_quoted = !is_quoted;
        }
        !is_quoted && separator.matches(letter)
    };
    line.split(separates).filter(move |cell| separator != Separator::Blanks || !cell.is_empty()).map(without_quotes)
}

/// The cells of a line, without the empty ones at its end. It stops well past the most that a table may have.
pub fn split_trimmed(line: &str, separator: Separator) -> Vec<&str> {
    let mut cells: Vec<&str> = split(line, separator).take(2 * MOST_COLUMNS).collect();
    while cells.last() == Some(&"") {
        cells.pop();
    }
    cells
}

pub fn read(cell: &str) -> CellValue {
    if let Some(value) = finite_number(cell) {
        let mark = cell.contains('.').then_some('.');
        return CellValue::Number { value, mark };
    }
    if is_filler(cell) {
        return CellValue::Filler;
    }
    if cell.len() > LONGEST_NUMBER || has_stray_comma(cell) {
        return CellValue::Text;
    }
    let Some(value) = finite_number(&in_standard_notation(cell)) else { return CellValue::Text };
    let mark = cell.chars().find(|letter| matches!(letter, '.' | ','));
    CellValue::Number { value, mark }
}

fn finite_number(text: &str) -> Option<f64> {
    text.parse::<f64>().ok().filter(|value| value.is_finite())
}

pub fn is_filler(cell: &str) -> bool {
    let is_only_dashes = cell.chars().all(|letter| DASHES.contains(&letter));
    is_only_dashes || FILLERS.iter().chain(&FAILED_FORMULAS).any(|filler| cell.eq_ignore_ascii_case(filler))
}

/// A decimal comma stands between digits. Any other comma is a stray separator.
fn has_stray_comma(cell: &str) -> bool {
    let Some((before, after)) = cell.split_once(',') else { return false };
    !before.ends_with(is_digit) || !after.starts_with(is_digit)
}

/// Respells a decimal comma, a typeset minus and Fortran's exponents.
fn in_standard_notation(cell: &str) -> String {
    let mut number = cell.replace(',', ".").replace('−', "-").replace(['D', 'd'], "e");
    // Fortran drops the letter before an exponent of three digits, as in 1.5-100.
    if let Some(sign) = number.rfind(['+', '-'])
        && number[sign + 1..].len() == 3
        && number[..sign].contains('.')
        && !number.contains(['e', 'E'])
    {
        number.insert(sign, 'e');
    }
    number
}

pub fn is_number(cell: &str) -> bool {
    matches!(read(cell), CellValue::Number { .. })
}

pub fn is_text(cell: &str) -> bool {
    read(cell) == CellValue::Text
}

/// How many numbers a line holds, if it holds nothing but numbers and fillers.
pub fn count_numbers(line: &str, separator: Separator) -> Option<usize> {
    let mut count = 0;
    for cell in split(line, separator) {
        match read(cell) {
            CellValue::Number { .. } => count += 1,
            CellValue::Filler => {}
            CellValue::Text => return None,
        }
    }
    Some(count)
}

pub fn has_text(line: &str, separator: Separator) -> bool {
    split(line, separator).any(is_text)
}

/// Whether a line holds two or more numbers, and no text.
pub fn is_row_of_numbers(line: &str, separator: Separator) -> bool {
    count_numbers(line, separator).is_some_and(|count| count >= 2)
}

/// Whether a cell that is no number was probably meant as one: it begins with a digit, or most of it suits a number.
pub fn is_misspelt_number(cell: &str) -> bool {
    let is_unit = cell.contains(['/', '^']) && cell.contains(char::is_alphabetic);
    if is_unit || !cell.contains(is_digit) {
        return false;
    }
    let numeric_letters = cell.chars().filter(|&letter| is_digit(letter) || ".,+-".contains(letter)).count();
    cell.starts_with(is_digit) || 2 * numeric_letters > cell.len()
}

/// Whether a cell is a number with a mark or a word beside it, such as `1.0*`, `~1` or `about 1`, or one that cannot
/// be read, such as `inf`. `k1` is a name.
pub fn is_marked_number(cell: &str) -> bool {
    let is_infinite = cell.parse::<f64>().is_ok_and(f64::is_infinite);
    let has_full_width_digits = cell.starts_with(|letter| ('０'..='９').contains(&letter));
    if is_infinite || has_full_width_digits {
        return true;
    }
    let Some(start) = cell.find(is_digit) else { return false };
    let digits = cell[start..].trim_end_matches(|letter| !is_digit(letter));
    let is_name = cell[..start].ends_with(|letter: char| letter.is_alphabetic() || "_=".contains(letter));
    let is_unit_or_setting = cell.contains(['/', '^', '=']);
    !is_name && !is_unit_or_setting && is_number(digits)
}

/// Whether a cell such as `12,500` may be a whole number with its thousands marked.
pub fn may_mark_thousands(cell: &str) -> bool {
    let Some((head, tail)) = cell.trim_start_matches(['+', '-']).split_once(',') else { return false };
    let is_thousands = (1..=3).contains(&head.len()) && !head.starts_with('0') && head.chars().all(is_digit);
    is_thousands && tail.len() == 3 && tail.chars().all(is_digit)
}
