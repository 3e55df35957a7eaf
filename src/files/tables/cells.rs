//! Splits one line of a table into cells, and reads each.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Separator {
    Mark(char),
    Blanks,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell {
    /// A value, and the decimal mark that it was written with.
    Number(f64, Option<char>),
    Filler,
    Text,
}

const FILLERS: [&str; 9] = ["nan", "-nan", "+nan", "na", "n/a", "null", "none", "?", "."];
/// What a spreadsheet writes where a formula has no value.
const FAILED_FORMULAS: [&str; 7] = ["#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"];

/// A predicate that holds for the characters outside double quotes, when called on each in turn.
fn unquoted() -> impl FnMut(char) -> bool {
    let mut quoted = false;
    move |letter| {
        quoted ^= letter == '"';
        !quoted
    }
}

/// Whether the `%` between these two texts ends a cell or a unit, as in `4%,5` or `error [%]`.
fn is_percent(before: &str, after: &str) -> bool {
    !before.trim().is_empty() && after.starts_with([',', ';', '|', ')', ']'])
        || before.ends_with(char::is_alphanumeric) && after.starts_with('\t')
}

/// The line before its `#` or `%` comment, and the comment. A failed formula is a cell.
pub fn split_comment(line: &str) -> (&str, &str) {
    let mut outside = unquoted();
    let begins = |&(at, letter): &(usize, char)| {
        outside(letter)
            && (letter == '#' || letter == '%' && !is_percent(&line[..at], &line[at + 1..]))
            && !FAILED_FORMULAS
                .iter()
                .any(|text| line[at..].get(..text.len()).is_some_and(|cell| cell.eq_ignore_ascii_case(text)))
    };
    line.char_indices()
        .find(begins)
        .map_or((line, ""), |(at, _)| (&line[..at], line[at..].trim_start_matches(['#', '%'])))
}

pub fn split(line: &str, separator: Separator) -> impl Iterator<Item = &str> {
    let mut outside = unquoted();
    let separates = move |letter: char| {
        outside(letter) && if let Separator::Mark(mark) = separator { letter == mark } else { letter.is_whitespace() }
    };
    let cells = line.split(separates).filter(move |cell| separator != Separator::Blanks || !cell.is_empty());
    cells.map(|cell| {
        let cell = cell.trim().trim_matches('"');
        // A prime at the end alone belongs to the name, as in u'.
        cell.strip_prefix('\'').map_or(cell, |quoted| quoted.trim_matches('\'')).trim()
    })
}

pub fn read(cell: &str) -> Cell {
    let finite = |text: &str| text.parse::<f64>().ok().filter(|value| value.is_finite());
    if let Some(value) = finite(cell) {
        return Cell::Number(value, cell.contains('.').then_some('.'));
    }
    if cell.chars().all(|letter| "-–—−".contains(letter))
        || FILLERS.iter().chain(&FAILED_FORMULAS).any(|filler| cell.eq_ignore_ascii_case(filler))
    {
        return Cell::Filler;
    }
    // A decimal comma stands between digits; any other comma is a stray separator.
    let between_digits = |at: usize| {
        cell[..at].ends_with(|c: char| c.is_ascii_digit()) && cell[at + 1..].starts_with(|c: char| c.is_ascii_digit())
    };
    if cell.len() > 400 || cell.find(',').is_some_and(|at| !between_digits(at)) {
        return Cell::Text;
    }
    let mut plain = cell.replace(',', ".").replace('−', "-").replace(['D', 'd'], "e");
    // Fortran drops the letter before an exponent of three digits.
    if let Some(at) = plain
        .rfind(['+', '-'])
        .filter(|&at| at + 4 == plain.len() && plain[..at].contains('.') && !plain.contains(['e', 'E']))
    {
        plain.insert(at, 'e');
    }
    finite(&plain).map_or(Cell::Text, |value| Cell::Number(value, cell.chars().find(|letter| ".,".contains(*letter))))
}

/// How many numbers a line holds, if it holds nothing but numbers and fillers.
pub fn count_numbers(line: &str, separator: Separator) -> Option<usize> {
    split(line, separator).try_fold(0, |count, cell| match read(cell) {
        Cell::Number(..) => Some(count + 1),
        Cell::Filler => Some(count),
        Cell::Text => None,
    })
}

/// Whether a cell that is no number was probably meant as one.
pub fn is_misspelt_number(cell: &str) -> bool {
    let numeric = cell.chars().filter(|letter| letter.is_ascii_digit() || ".,+-".contains(*letter)).count();
    let is_unit = cell.contains(['/', '^']) && cell.contains(char::is_alphabetic);
    !is_unit
        && cell.contains(|letter: char| letter.is_ascii_digit())
        && (cell.starts_with(|letter: char| letter.is_ascii_digit()) || 2 * numeric > cell.len())
}

/// Whether a cell is a number with a mark or a word beside it, such as `1.0*`, `~1` or `about 1`, or one that cannot
/// be read, such as `inf`. `k1` is a name.
pub fn is_marked_number(cell: &str) -> bool {
    if cell.parse::<f64>().is_ok_and(f64::is_infinite)
        || cell.starts_with(|letter: char| ('０'..='９').contains(&letter))
    {
        return true;
    }
    let Some(start) = cell.find(|letter: char| letter.is_ascii_digit()) else { return false };
    let digits = cell[start..].trim_end_matches(|letter: char| !letter.is_ascii_digit());
    let is_name = cell[..start].ends_with(|letter: char| letter.is_alphabetic() || "_=".contains(letter));
    !is_name && !cell.contains(['/', '^', '=']) && matches!(read(digits), Cell::Number(..))
}

/// Whether a cell such as `12,500` may be a whole number with its thousands marked.
pub fn may_mark_thousands(cell: &str) -> bool {
    let digits = |text: &str| text.bytes().all(|letter| letter.is_ascii_digit());
    cell.trim_start_matches(['+', '-']).split_once(',').is_some_and(|(head, tail)| {
        (1..=3).contains(&head.len()) && !head.starts_with('0') && tail.len() == 3 && digits(head) && digits(tail)
    })
}
