//! The names of a table's columns, from the lines above its rows.

use super::abscissae::Abscissa;
use super::cells::{self, Separator};
use super::{MOST_HEADING_LINES, Table, plain, trimmed_cells};
use crate::error::Error;

/// What a column of row numbers is called. pandas leaves its name empty.
const INDICES: [&str; 11] = ["", "n", "i", "j", "no", "no.", "idx", "index", "row", "point", "unnamed:0"];
/// A line with one of these words is a title, and no header.
const WORDS_OF_TITLES: [&str; 12] =
    ["of", "the", "for", "at", "in", "and", "from", "with", "vs", "vs.", "versus", "against"];

/// The index and the name in a comment such as `Column 2 : energy`.
fn described_column(comment: &str) -> Option<(usize, &str)> {
    let (title, name) = comment.split_once(':')?;
    Some((
        title.trim().to_lowercase().strip_prefix("column")?.trim().parse::<usize>().ok()?.checked_sub(1)?,
        name.trim(),
    ))
}

fn is_unit(name: &str) -> bool {
    name.starts_with(['[', '(']) || name.starts_with("1/")
}

/// The runs of words that single blanks join, each with twice the place of its middle in the line.
fn phrases(line: &str) -> Vec<(usize, &str)> {
    let mut start = 0;
    let placed = |piece: &'_ str| {
        let (length, margin) =
            (piece.chars().count(), piece.chars().take_while(|letter| " #%".contains(*letter)).count());
        start += length + 2;
        2 * (start - 2) - (length - margin)
    };
    let pieces = line.split("  ");
    let texts = pieces.clone().map(|piece| piece.trim_start_matches([' ', '#', '%']).trim_end());
    pieces.map(placed).zip(texts).filter(|(_, text)| !text.is_empty()).collect()
}

/// The names of `upper`, continued by the phrases that stand under some of them.
fn continued(upper: &[(usize, &str)], lower: &[(usize, &str)]) -> Option<Vec<String>> {
    let above = |&(middle, _): &(usize, &str)| (0..upper.len()).min_by_key(|&column| upper[column].0.abs_diff(middle));
    let columns: Vec<usize> = lower.iter().map(above).collect::<Option<_>>()?;
    let mut names: Vec<String> = upper.iter().map(|(_, name)| (*name).to_owned()).collect();
    columns.iter().zip(lower).for_each(|(&column, (_, more))| names[column] += &format!(" {more}"));
    (!lower.is_empty() && lower.len() < upper.len() && columns.is_sorted_by(|a, b| a < b)).then_some(names)
}

impl Table {
    /// A name for each column, if some way of splitting the line gives as many.
    fn names_in(&self, label: &str, separator: Separator) -> Option<Vec<String>> {
        // Tecplot's header is `VARIABLES = "y+", "U+"`. Any other line with a lone = is a title.
        let listed = label.split_once('=').filter(|(key, _)| key.trim().eq_ignore_ascii_case("variables"));
        let label = Some(listed.map_or(label, |(_, names)| names))
            .filter(|label| !label.contains(" = ") || label.contains([',', ';', '\t']))?;
        let (dashed, spaced) =
            (label.replace(" - ", "|"), phrases(label).iter().map(|(_, text)| *text).collect::<Vec<_>>().join("|"));
        let (comma, bar) = (Separator::Mark(','), Separator::Mark('|'));
        let ways = [(label, separator), (label, comma), (&dashed, bar), (&spaced, bar), (label, Separator::Blanks)];
        let own = separator;
        ways.into_iter().find_map(|(label, separator)| {
            let mut names = trimmed_cells(label, separator);
            if separator == Separator::Blanks && names.len() > self.width {
                names.retain(|name| !is_unit(name));
            }
            // The last name may be empty, and so may the last column.
            let cells = cells::split(label, separator).count();
            if separator == own
                && separator != Separator::Blanks
                && cells >= self.width
                && (cells == self.width || cells == self.cells)
            {
                names.resize(self.width, "");
            }
            // R quotes the names, and gives none to the row numbers.
            if names.len() + 1 == self.width && names.len() > 1 && label.starts_with('"') && self.counts_rows() {
                names.insert(0, "");
            }
            (names.len() == self.width)
                .then(|| names.iter().map(|name| name.trim_end_matches([',', '"']).to_owned()).collect())
        })
    }

    /// The names in a header that has too few, if one of them is that of an abscissa. The other columns get empty ones.
    fn too_few_names_in(&self, label: &str, separator: Separator) -> Option<Vec<String>> {
        let separator =
            if label.contains(',') && separator == Separator::Blanks { Separator::Mark(',') } else { separator };
        let mut names = trimmed_cells(label, separator);
        names.retain(|name| !is_unit(name));
        let is_title = label.contains(['=', ':'])
            || names.iter().any(|name| WORDS_OF_TITLES.contains(&name.to_lowercase().as_str()));
        let has_abscissa = names.iter().take(2).any(|name| Abscissa::called(name).is_some());
        if is_title || !has_abscissa || !(2..self.width).contains(&names.len()) {
            return None;
        }
        // Wavenumbers and times are often 1, 2, 3, … but heights are not, so there it is the rows' numbers that lack a name.
        let first: Vec<f64> = self.column(0).collect();
        let is_consecutive = self.counts_rows() && first.windows(2).all(|pair| pair[1] == pair[0] + 1.0);
        if is_consecutive && Abscissa::called(names[0]) == Some(Abscissa::Height) {
            names.insert(0, "");
        }
        names.resize(self.width, "");
        Some(names.into_iter().map(str::to_owned).collect())
    }

    fn adopt_short_header(&mut self, names: Vec<String>) {
        self.headers.push(names);
        let named = (0..self.width).filter(|&column| !self.names()[column].is_empty());
        let named: Vec<String> = named.map(|column| self.describe(column)).collect();
        self.doubt = Some(format!(
            "{}: its header names only {} of its {} columns, which are taken as {}. If that is wrong, name them all",
            self.origin,
            named.len(),
            self.width,
            named.join(", ")
        ));
    }

    pub(super) fn read_heading<'a>(&mut self, lines: impl Iterator<Item = &'a str>, separator: Separator) {
        let (mut described, mut upper) = (vec![String::new(); self.width], Vec::new());
        let mut short_header = None;
        for line in lines.take(MOST_HEADING_LINES) {
            let (written, comment) = cells::split_comment(line);
            let label = if trimmed_cells(written, separator).is_empty() { comment } else { written };
            if let Some((index, name)) = described_column(comment).filter(|(index, _)| *index < self.width) {
                described[index] = name.to_owned();
            }
            let own = if separator == Separator::Blanks { phrases(line) } else { Vec::new() };
            let joined = (upper.len() == self.width).then(|| continued(&upper, &own)).flatten();
            if let Some(names) = joined.or_else(|| self.names_in(label, separator)) {
                let is_prose = names.join(" ") == label.trim() && names.concat().chars().all(char::is_alphabetic);
                let has_figures = label.contains('=') || label.split([' ', ',']).any(cells::is_marked_number);
                self.may_be_title = is_prose || has_figures;
                self.headers.insert(0, names);
            }
            short_header = self.too_few_names_in(label, separator).or(short_header);
            upper = own;
        }
        self.headers.sort_by_key(|names| names.iter().any(|name| is_unit(name) || name == "-"));
        if described.iter().all(|name| !name.is_empty()) {
            self.headers.insert(0, described);
        }
        let knows_abscissa = self.position_where(|name| Abscissa::called(name).is_some()).is_some();
        if let Some(names) = short_header.filter(|_| !knows_abscissa) {
            self.headers.clear();
            self.may_be_title = false;
            self.adopt_short_header(names);
        }
    }

    /// The line at which a column, having risen or fallen, goes back to its first value. With it comes whether other lines
    /// than rows stand before that.
    pub fn restart(&self, column: usize) -> Option<(usize, bool)> {
        let values: Vec<f64> = self.column(column).collect();
        let begins_again =
            |&row: &usize| values[row] == values[0] && values[row + 1] == values[1] && values[0] != values[1];
        // A tracing may stutter over its first points.
        let has_gone = |&row: &usize| (values[row - 1] - values[0]).abs() > 0.2 * values[0].abs();
        let row = (2..values.len().saturating_sub(1)).filter(begins_again).find(has_gone)?;
        Some((self.lines[row], self.lines[row] > self.lines[row - 1] + 1))
    }

    pub fn blocks_error(&self, line: usize) -> Error {
        self.error(
            Some(line),
            "the rows begin again here, so it holds several blocks. Save one, or set them side by side",
        )
    }

    fn counts_rows(&self) -> bool {
        self.column(0).all(|value| value.fract() == 0.0) && self.column(0).is_sorted_by(|a, b| a < b)
    }

    /// The first column that is not headed as the rows' numbers.
    pub fn first_of_data(&self) -> usize {
        let is_index = self.names().first().is_some_and(|name| INDICES.contains(&&*plain(name)));
        // Before a spectrum, n numbers the shells.
        let is_spectrum = |name: &String| ["e", "ek", "energy", "spectrum"].contains(&&*plain(name));
        let is_index = is_index && !self.names().get(1).is_some_and(is_spectrum);
        usize::from(is_index && self.width > 2 && self.counts_rows())
    }

    /// Whether the header says no more than `x y` does.
    pub fn has_generic_names(&self) -> bool {
        let is_generic = |name: &String| {
            let word = plain(name).replace(|letter: char| letter.is_ascii_digit(), "");
            ["", "x", "y", "col", "column", "curve", "value", "var", "v"].contains(&word.as_str())
        };
        self.names().iter().skip(self.first_of_data()).all(is_generic)
    }

    /// The column whose `plain` name is the earliest of these that any has.
    pub fn called(&self, names: &[&str]) -> Option<usize> {
        names.iter().find_map(|name| self.position_where(|known| plain(known) == *name))
    }

    /// A column as a message names it.
    pub fn describe(&self, column: usize) -> String {
        let name = self.names().get(column).filter(|name| !name.is_empty());
        format!(
            "column {}{}",
            self.columns_before + column + 1,
            name.map_or(String::new(), |name| format!(" ({})", crate::case::syntax::text::excerpt(name)))
        )
    }
}
