//! Which columns of a table hold a wavenumber, a height or a time, and which of them each other column belongs to.

use std::ops::Range;

use super::cells::is_digit;
use super::{UserTable, plain};

pub const WAVENUMBERS: [&str; 7] = ["k", "wavenumber", "kappa", "κ", "|k|", "kmag", "wavenumberk"];
/// The wavenumbers of a spectrum along one axis. A channel has no spectrum along its normal, whatever that is called.
pub const STREAMWISE_WAVENUMBERS: [&str; 7] = ["kx", "kx+", "k1", "k+", "kappa1", "kappax", "alpha"];
pub const SPANWISE_WAVENUMBERS: [&str; 6] = ["ky", "ky+", "kz", "kz+", "k2", "k3"];
pub const WALL_HEIGHTS: [&str; 2] = ["z+", "y+"];
pub const OUTER_HEIGHTS: [&str; 10] =
    ["z/h", "y/h", "z/delta", "y/delta", "z/δ", "y/δ", "z/d", "y/d", "zoverh", "yoverh"];
/// Heights whose name does not tell their unit.
pub const BARE_HEIGHTS: [&str; 3] = ["z", "y", "height"];
pub const TIMES: [&str; 4] = ["time", "t", "timet", "t*"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Abscissa {
    Wavenumber,
    Height,
    Time,
}

/// The `plain` name without the `.1` that pandas gives to a repeated one.
fn unnumbered(name: &str) -> String {
    let name = plain(name);
    match name.rsplit_once('.') {
        Some((stem, number)) if number.parse::<u32>().is_ok() => stem.to_owned(),
        _ => name,
    }
}

/// Whether a name is x, with or without a number, as in `x1, y1, x2, y2`.
fn is_generic_abscissa(name: &str) -> bool {
    unnumbered(name).trim_end_matches(is_digit) == "x"
}

impl Abscissa {
    pub fn called(name: &str) -> Option<Self> {
        let name = unnumbered(name);
        let is_among = |lists: &[&[&str]]| lists.iter().any(|list| list.contains(&name.as_str()));
        if is_among(&[&WAVENUMBERS, &STREAMWISE_WAVENUMBERS, &SPANWISE_WAVENUMBERS]) {
            Some(Self::Wavenumber)
        } else if is_among(&[&WALL_HEIGHTS, &OUTER_HEIGHTS, &BARE_HEIGHTS]) {
            Some(Self::Height)
        } else if is_among(&[&TIMES]) {
            Some(Self::Time)
        } else {
            None
        }
    }
}

/// Whether a header names one component's spectrum, as `E_uu` and `E11` do.
pub fn is_line_spectrum(header: &str) -> bool {
    let name = plain(header).replace('+', "");
    let endings = ["uu", "vv", "ww", "uv", "uw", "e11", "e22", "e33", "f11", "f22", "phi11", "phi22", "1d"];
    endings.iter().any(|ending| name.ends_with(ending))
}

/// Whether a header names the wavenumber along one axis, as `k_x` does.
pub fn is_line_wavenumber(header: &str) -> bool {
    let name = plain(header);
    STREAMWISE_WAVENUMBERS.iter().chain(&SPANWISE_WAVENUMBERS).any(|known| *known == name)
}

impl UserTable {
    /// Whether some line of the heading calls `column` the same kind of thing as the column `abscissa`.
    fn is_like(&self, column: usize, abscissa: usize) -> bool {
        self.headers.iter().any(|names| {
            let kind = Abscissa::called(&names[abscissa]);
            let are_of_one_kind = kind.is_some() && Abscissa::called(&names[column]) == kind;
            let are_both_generic = is_generic_abscissa(&names[abscissa]) && is_generic_abscissa(&names[column]);
            are_of_one_kind || are_both_generic
        })
    }

    /// The curves that stand side by side, each with an abscissa of its own that is like the column `abscissa`.
    /// Abscissae that adjoin, as y/h and y⁺ often do, belong to the same curves.
    pub fn side_by_side(&self, abscissa: usize) -> Vec<Range<usize>> {
        let mut blocks = Vec::new();
        let mut start = 0;
        for column in abscissa + 2..self.width {
            let is_new_abscissa = self.is_like(column, abscissa) && !self.is_like(column - 1, abscissa);
            let has_values = (column + 1..self.width).any(|later| !self.is_like(later, abscissa));
            if is_new_abscissa && has_values {
                blocks.push(start..column);
                start = column;
            }
        }
        blocks.push(start..self.width);
        blocks
    }

    /// The first column of the table that is headed as an abscissa, or else its first column of data.
    pub fn first_abscissa(&self) -> usize {
        match self.position_where(|name| Abscissa::called(name).is_some()) {
            Some(column) if !self.has_generic_names() => column,
            _ => self.first_of_data(),
        }
    }

    /// Some columns as a table of their own, without the rows in which they are empty.
    pub fn columns(&self, range: Range<usize>) -> Self {
        let mut part = Self {
            origin: self.origin.clone(),
            may_be_title: self.may_be_title,
            width: range.len(),
            columns_before: self.columns_before + range.start,
            ..Self::default()
        };
        for all_names in &self.headers {
            let mut names = all_names[range.clone()].to_vec();
            // A repeated abscissa needs no number in a table of its own.
            if range.start > 0 && Abscissa::called(&names[0]).is_some() {
                names[0] = unnumbered(&names[0]);
            }
            part.headers.push(names);
        }
        for (line, row) in self.rows() {
            let values = &row[range.clone()];
            if values.iter().any(|value| !value.is_nan()) {
                part.lines.push(line);
                part.values.extend(values);
            }
        }
        part
    }
}
