//! Finds a table's columns by their names and numbers.

use serde_json::Value;

use super::cells::is_digit;
use super::{UserTable, plain};
use crate::case::syntax::text::excerpt;
use crate::error::Result;

/// What a column of row numbers is called. pandas leaves its name empty.
const INDICES: [&str; 11] = ["", "n", "i", "j", "no", "no.", "idx", "index", "row", "point", "unnamed:0"];
const SPECTRA: [&str; 4] = ["e", "ek", "energy", "spectrum"];
/// Names that say nothing of what a column holds, with or without a number.
const GENERIC_NAMES: [&str; 9] = ["", "x", "y", "col", "column", "curve", "value", "var", "v"];

/// Whether `known` is `name`, if case and a unit in brackets do not count.
fn is_loosely_named(known: &str, name: &str) -> bool {
    let without_unit = known.split(['[', '(']).next().unwrap_or(known).trim();
    without_unit.eq_ignore_ascii_case(name) || known.eq_ignore_ascii_case(name)
}

impl UserTable {
    /// The name of a column, which is empty if it has none.
    pub fn name(&self, column: usize) -> &str {
        self.names().get(column).map_or("", String::as_str)
    }

    /// A column as a message names it.
    pub fn describe(&self, column: usize) -> String {
        let number = self.columns_before + column + 1;
        match self.name(column) {
            "" => format!("column {number}"),
            name => format!("column {number} ({})", excerpt(name)),
        }
    }

    /// The column with this name. Failing an exact match, case and a unit in brackets do not count.
    pub fn position(&self, name: &str) -> Option<usize> {
        let exact = self.position_where(|known| known == name);
        exact.or_else(|| self.position_where(|known| is_loosely_named(known, name)))
    }

    /// The column whose name matches in any line of the heading, since the last line may hold units.
    pub fn position_where(&self, matches: impl Fn(&str) -> bool) -> Option<usize> {
        self.headers.iter().find_map(|names| names.iter().position(|known| matches(known)))
    }

    /// The column whose `plain` name is the earliest of these that any has.
    pub fn called(&self, names: &[&str]) -> Option<usize> {
        names.iter().find_map(|name| self.position_where(|known| plain(known) == *name))
    }

    /// The index of a column given by name, or by its number counted from 1.
    pub fn find(&self, column: &Value) -> Result<usize> {
        let found = match column.as_str() {
            Some(name) => self.position(name).or_else(|| self.numbered(name.parse().ok()?)),
            None => column.as_f64().and_then(|number| self.numbered(number)),
        };
        if let Some(index) = found {
            return Ok(index);
        }
        let mut message = format!("there is no column {column}. Choose a number from 1 to {}", self.width);
        if !self.names().is_empty() {
            message += &format!(", or one of {}", excerpt(&self.names().join(", ")));
        }
        Err(self.error(None, message))
    }

    /// The index of the column with this number, counted from 1.
    fn numbered(&self, number: f64) -> Option<usize> {
        (number as usize).checked_sub(1).filter(|&index| index < self.width)
    }

    /// Whether the first column holds rising whole numbers.
    pub(super) fn may_number_rows(&self) -> bool {
        self.column(0).all(|value| value.fract() == 0.0) && self.column(0).is_sorted_by(|above, below| above < below)
    }

    /// The first column that is not headed as the rows' numbers.
    pub fn first_of_data(&self) -> usize {
        let is_among = |column: usize, names: &[&str]| {
            self.names().get(column).is_some_and(|name| names.contains(&plain(name).as_str()))
        };
        // Before a spectrum, n numbers the shells.
        let is_index = is_among(0, &INDICES) && !is_among(1, &SPECTRA);
        if is_index && self.width > 2 && self.may_number_rows() { 1 } else { 0 }
    }

    /// Whether the header says no more than `x y` does.
    pub fn has_generic_names(&self) -> bool {
        let is_generic = |name: &String| GENERIC_NAMES.contains(&plain(name).replace(is_digit, "").as_str());
        self.names().iter().skip(self.first_of_data()).all(is_generic)
    }
}
