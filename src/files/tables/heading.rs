//! The names of a table's columns, from the lines above its rows.

use super::UserTable;
use super::abscissae::Abscissa;
use super::cells::{self, BAR, COMMA, Separator};
use super::source::TableSource;

/// A line with one of these words is a title, and no header.
const WORDS_OF_TITLES: [&str; 12] =
    ["of", "the", "for", "at", "in", "and", "from", "with", "vs", "vs.", "versus", "against"];
/// What stands between two names that blanks have aligned. A single blank may lie inside a name.
const WIDE_GAP: &str = "  ";

/// A run of words that single blanks join.
struct Phrase<'a> {
    text: &'a str,
    /// Twice the place of its middle in the line, which makes that a whole number.
    doubled_middle: usize,
}

fn phrases(line: &str) -> Vec<Phrase<'_>> {
    let mut found = Vec::new();
    let mut start = 0;
    for piece in line.split(WIDE_GAP) {
        let end = start + piece.chars().count();
        let words = piece.trim_start_matches([' ', '#', '%']);
        let start_of_words = end - words.chars().count();
        let text = words.trim_end();
        if !text.is_empty() {
            found.push(Phrase { text, doubled_middle: start_of_words + end });
        }
        start = end + WIDE_GAP.len();
    }
    found
}

/// The names of `upper`, continued by the phrases that stand under some of them. None unless `lower` has fewer, and
/// each of those has a column to itself.
fn continued_names(upper: &[Phrase], lower: &[Phrase]) -> Option<Vec<String>> {
    if lower.is_empty() || lower.len() >= upper.len() {
        return None;
    }
    let mut names: Vec<String> = upper.iter().map(|phrase| phrase.text.to_owned()).collect();
    let mut first_free_column = 0;
    for phrase in lower {
        let distance = |&column: &usize| upper[column].doubled_middle.abs_diff(phrase.doubled_middle);
        let nearest = (0..upper.len()).min_by_key(distance)?;
        if nearest < first_free_column {
            return None;
        }
        names[nearest] += &format!(" {}", phrase.text);
        first_free_column = nearest + 1;
    }
    Some(names)
}

/// The index and the name in a comment such as `Column 2 : energy`.
fn described_column(comment: &str) -> Option<(usize, &str)> {
    let (title, name) = comment.split_once(':')?;
    let title = title.trim().to_lowercase();
    let number: usize = title.strip_prefix("column")?.trim().parse().ok()?;
    Some((number.checked_sub(1)?, name.trim()))
}

fn is_unit(name: &str) -> bool {
    name.starts_with(['[', '(']) || name.starts_with("1/")
}

/// Tecplot's header is `VARIABLES = "y+", "U+"`.
fn without_tecplot_keyword(label: &str) -> &str {
    match label.split_once('=') {
        Some((key, names)) if key.trim().eq_ignore_ascii_case("variables") => names,
        _ => label,
    }
}

/// Whether a line that gives a name to every column may yet be a title, which has that many words by chance.
fn may_be_title(label: &str, names: &[String]) -> bool {
    let is_prose = names.join(" ") == label.trim() && names.concat().chars().all(char::is_alphabetic);
    let has_figures = label.contains('=') || label.split([' ', ',']).any(cells::is_marked_number);
    is_prose || has_figures
}

impl UserTable {
    pub(super) fn read_heading(&mut self, source: &TableSource) {
        let separator = source.separator;
        let first_row_cells = source.rows().next().map_or(0, |line| cells::split(line.text, separator).count());
        let mut described_names = vec![String::new(); self.width];
        let mut short_header = None;
        let mut phrases_above = Vec::new();

        for line in source.heading() {
            let (written, comment) = cells::split_comment(line);
            let label = if cells::split_trimmed(written, separator).is_empty() { comment } else { written };
            if let Some((column, name)) = described_column(comment)
                && column < self.width
            {
                described_names[column] = name.to_owned();
            }

            let phrases_here = if separator == Separator::Blanks { phrases(line) } else { Vec::new() };
            let is_under_header = phrases_above.len() == self.width;
            let continued = if is_under_header { continued_names(&phrases_above, &phrases_here) } else { None };
            if let Some(names) = continued.or_else(|| self.names_in(label, separator, first_row_cells)) {
                self.may_be_title = may_be_title(label, &names);
                // The nearer a line is to the rows, the likelier it is their header.
                self.headers.insert(0, names);
            }
            if let Some(names) = self.too_few_names_in(label, separator) {
                short_header = Some(names);
            }
            phrases_above = phrases_here;
        }

        // Lines of units go last, and comments that describe every column go first.
        self.headers.sort_by_key(|names| names.iter().any(|name| is_unit(name) || name == "-"));
        if described_names.iter().all(|name| !name.is_empty()) {
            self.headers.insert(0, described_names);
        }
        let knows_abscissa = self.position_where(|name| Abscissa::called(name).is_some()).is_some();
        if !knows_abscissa && let Some(names) = short_header {
            self.adopt_short_header(names);
        }
    }

    /// A name for each column, if some way of splitting the line gives as many. `first_row_cells` counts the empty
    /// cells at the end of that row too.
    fn names_in(&self, label: &str, separator_of_rows: Separator, first_row_cells: usize) -> Option<Vec<String>> {
        let label = without_tecplot_keyword(label);
        // A line such as `t = 0.3` is a title.
        if label.contains(" = ") && !label.contains([',', ';', '\t']) {
            return None;
        }
        let split_at_dashes = label.replace(" - ", "|");
        let split_at_wide_gaps = phrases(label).iter().map(|phrase| phrase.text).collect::<Vec<_>>().join("|");
        let ways = [
            (label, separator_of_rows),
            (label, COMMA),
            (&split_at_dashes, BAR),
            (&split_at_wide_gaps, BAR),
            (label, Separator::Blanks),
        ];
        for (text, separator) in ways {
            let mut names = cells::split_trimmed(text, separator);
            if separator == Separator::Blanks {
                // A blank before a unit has made a cell of it.
                if names.len() > self.width {
                    names.retain(|name| !is_unit(name));
                }
            } else if separator == separator_of_rows {
                // The last name may be empty, and so may the last column.
                let count = cells::split(text, separator).count();
                if count == self.width || count > self.width && count == first_row_cells {
                    names.resize(self.width, "");
                }
            }
            // R quotes the names, and gives none to the row numbers.
            if names.len() + 1 == self.width && names.len() > 1 && text.starts_with('"') && self.may_number_rows() {
                names.insert(0, "");
            }
            if names.len() == self.width {
                return Some(names.iter().map(|name| name.trim_end_matches([',', '"']).to_owned()).collect());
            }
        }
        None
    }

    /// The names in a header that has too few, if one of them is that of an abscissa. The other columns get empty ones.
    fn too_few_names_in(&self, label: &str, separator_of_rows: Separator) -> Option<Vec<String>> {
        let has_commas_over_blanks = separator_of_rows == Separator::Blanks && label.contains(',');
        let separator = if has_commas_over_blanks { COMMA } else { separator_of_rows };
        let mut names = cells::split_trimmed(label, separator);
        names.retain(|name| !is_unit(name));

        let has_word_of_titles = names.iter().any(|name| WORDS_OF_TITLES.contains(&name.to_lowercase().as_str()));
        let is_title = has_word_of_titles || label.contains(['=', ':']);
        let has_abscissa = names.iter().take(2).any(|name| Abscissa::called(name).is_some());
        if is_title || !has_abscissa || !(2..self.width).contains(&names.len()) {
            return None;
        }
        // Wavenumbers and times are often 1, 2, 3, … but heights are not. So there the rows' numbers lack a name.
        if Abscissa::called(names[0]) == Some(Abscissa::Height) && self.numbers_rows_consecutively() {
            names.insert(0, "");
        }
        names.resize(self.width, "");
        Some(names.into_iter().map(str::to_owned).collect())
    }

    fn numbers_rows_consecutively(&self) -> bool {
        self.may_number_rows() && self.column(0).is_sorted_by(|above, below| *below == above + 1.0)
    }

    /// Takes these names in place of any others, and notes that they are a guess.
    fn adopt_short_header(&mut self, names: Vec<String>) {
        self.headers = vec![names];
        self.may_be_title = false;
        let named_columns = (0..self.width).filter(|&column| !self.name(column).is_empty());
        let descriptions: Vec<String> = named_columns.map(|column| self.describe(column)).collect();
        self.doubt = Some(format!(
            "{}: its header names only {} of its {} columns, which are taken as {}. If that is wrong, name them all",
            self.origin,
            descriptions.len(),
            self.width,
            descriptions.join(", ")
        ));
    }
}
