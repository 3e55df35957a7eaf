//! Reference tables, with their columns renamed to those of our own outputs.

mod columns;
mod headers;
#[cfg(test)]
mod tests;

use std::collections::HashSet;
use std::path::Path;

use serde_json::Value;

use crate::case::syntax::number;
use crate::case::syntax::text::excerpt;
use crate::case::{Reference, builtin};
use crate::engine::measurement::{ColumnName, history, spectra};
use crate::engine::results::Table;
use crate::error::Result;
use crate::files::tables::UserTable;
use columns::interpret;
use headers::Reading;
pub use headers::{height_by_size, is_like_a_mean};

/// The time in a spectrum's header, such as `t=0.28`.
pub fn station(header: &str) -> Option<f64> {
    number::real(header.strip_prefix('t')?.trim_start().strip_prefix('=')?)
}

/// The most curves that are drawn of a table whose columns are told by their place.
const MOST_UNNAMED: usize = 8;
/// The abscissa of a table that does not say what it holds.
pub const UNNAMED: &str = "x";
/// The abscissae of one-dimensional spectra along x and along y, in wall units and in half-heights.
pub const WALL_WAVENUMBERS: [&str; 2] = ["k_x_plus", "k_y_plus"];
pub const OUTER_WAVENUMBERS: [&str; 2] = ["k_x", "k_y"];

/// The curves of a reference table that share an abscissa.
pub struct Dataset {
    pub label: String,
    /// The abscissa comes first. There is no other column if the header names nothing that a report draws.
    pub sheet: Table,
    /// Where in the table each column of the sheet comes from.
    pub sources: Vec<String>,
    /// The table's own names, as one line.
    pub header: String,
    /// The line at which a second curve follows the first.
    pub restart: Option<usize>,
    /// What had to be guessed about its heading.
    pub doubt: Option<String>,
    pub built_in: bool,
}

impl Dataset {
    pub fn abscissa(&self) -> &str {
        &self.sheet.columns[0]
    }

    /// Each curve against `abscissa` with its column's name.
    pub fn curves(&self, abscissa: &str) -> Vec<(&str, Vec<[f64; 2]>)> {
        if self.abscissa() != abscissa {
            return Vec::new();
        }
        let points = |name: &str| self.sheet.points(ColumnName::new(abscissa), ColumnName::new(name));
        self.sheet.columns[1..].iter().map(|name| (name.as_str(), points(name))).collect()
    }

    /// Says which columns were taken, by our names.
    pub fn account(&self) -> String {
        let abscissa = self.abscissa();
        let mut taken = Vec::new();
        for (name, source) in self.sheet.columns.iter().zip(&self.sources).skip(1) {
            // Spectra keep their own headers in the sheet, since those may give their times.
            let name = if abscissa == spectra::K.name { spectra::ENERGY.name } else { name };
            if taken.is_empty() {
                taken.push(format!("{name} against {abscissa}, from {source} and {}", self.sources[0]));
            } else {
                taken.push(format!("{name} from {source}"));
            }
        }
        format!("{}: took {}", self.label, taken.join("; "))
    }

    /// Whether `later` has the same abscissa, and none of its quantities.
    fn can_take(&self, later: &Self) -> bool {
        let is_new = |name: &String| !self.sheet.columns.contains(name);
        self.abscissa() == later.abscissa()
            && later.abscissa() != UNNAMED
            && later.sheet.columns[1..].iter().all(is_new)
    }

    /// Puts the rows of `later` below its own.
    fn take(&mut self, later: Self) {
        for row in &later.sheet.rows {
            let names = later.sheet.columns.iter().map(ColumnName::new);
            self.sheet.push(names.zip(row.iter().copied()));
        }
        let abscissa = &later.sources[0];
        self.sources.extend(later.sources[1..].iter().map(|source| format!("{source} against {abscissa}")));
        self.restart = self.restart.or(later.restart);
    }
}

/// The first of `columns` is the abscissa, and the others keep their headers where those tell them apart.
fn by_position(table: &UserTable, abscissa: &str, columns: &[usize]) -> Vec<Reading> {
    let mut found = vec![Reading::of(table, abscissa, columns[0])];
    for &column in columns[1..].iter().take(MOST_UNNAMED) {
        let name = match table.names().get(column) {
            Some(header) if !header.is_empty() && found.iter().all(|earlier| earlier.name != *header) => header.clone(),
            _ => format!("column {}", column + 1),
        };
        found.push(Reading::of(table, &name, column));
    }
    found
}

/// Tables give the dissipation with either sign. It is a loss in a channel's budget, and positive against time.
fn sheet(readings: &[Reading]) -> Table {
    let sign = if readings[0].name == history::TIME.name { 1.0 } else { -1.0 };
    let mut sheet = Table::default();
    for Reading { name, values, .. } in readings {
        let is_dissipation = name == history::DISSIPATION.name;
        let signed = values.iter().map(|&value| if is_dissipation { value.copysign(sign) } else { value });
        sheet.set_column(ColumnName::new(name), signed);
    }
    sheet
}

/// Some columns of a table, with what they hold.
struct ColumnBlock {
    table: UserTable,
    readings: Vec<Reading>,
}

/// Splits a table whose curves stand side by side, each with its own abscissa.
/// Columns that the user names are kept whole.
fn blocks(table: UserTable, columns: Option<&Value>) -> Result<Vec<ColumnBlock>> {
    let ranges = table.side_by_side(table.first_abscissa());
    if columns.is_some() || ranges.len() == 1 {
        let readings = interpret(&table, columns)?;
        return Ok(vec![ColumnBlock { table, readings }]);
    }
    let mut blocks = Vec::new();
    for range in ranges {
        let part = table.columns(range);
        if part.rows().next().is_none() {
            continue;
        }
        let readings = interpret(&part, None)?;
        blocks.push(ColumnBlock { table: part, readings });
    }
    Ok(blocks)
}

fn dataset(block: ColumnBlock, label: &str, built_in: bool) -> Result<Dataset> {
    let ColumnBlock { table, mut readings } = block;
    let restart = table.restart(readings[0].columns[0]);
    // What stands between two blocks may give the second another meaning.
    if let Some((line, true)) = restart {
        return Err(table.blocks_error(line));
    }
    // Of several readings with one name, the first stays.
    let mut seen = HashSet::new();
    readings.retain(|reading| seen.insert(reading.name.clone()));
    let source = |reading: &Reading| {
        let columns: Vec<String> = reading.columns.iter().map(|&column| table.describe(column)).collect();
        columns.join(" plus ")
    };
    Ok(Dataset {
        label: label.to_owned(),
        sheet: sheet(&readings),
        sources: readings.iter().map(source).collect(),
        header: excerpt(&table.names().join(", ")),
        restart: restart.map(|(line, _)| line),
        doubt: None,
        built_in,
    })
}

/// The datasets of a table. There are several if it holds unlike curves side by side.
pub fn read(reference: &Reference) -> Result<Vec<Dataset>> {
    let (path, label, columns) = match reference {
        Reference::Path(path) => (path, &None, &None),
        Reference::Described { path, label, columns } => (path, label, columns),
    };
    let (table, user_file) = UserTable::open(path)?;
    // A user who names the columns has settled any doubt about the header.
    let doubt = if columns.is_none() { table.doubt.clone() } else { None };
    let file = Path::new(path.trim_start_matches(builtin::PREFIX)).file_name().unwrap_or_default();
    let label = label.clone().unwrap_or_else(|| file.to_string_lossy().into_owned());
    let mut datasets: Vec<Dataset> = Vec::new();
    for block in blocks(table, columns.as_ref())? {
        let later = dataset(block, &label, user_file.is_none())?;
        match datasets.iter_mut().find(|earlier| earlier.can_take(&later)) {
            Some(earlier) => earlier.take(later),
            None => datasets.push(later),
        }
    }
    for dataset in &mut datasets {
        dataset.doubt = doubt.clone();
    }
    Ok(datasets)
}

/// The datasets of several tables.
pub fn read_all(references: &[Reference]) -> Result<Vec<Dataset>> {
    let mut datasets = Vec::new();
    for reference in references {
        datasets.extend(read(reference)?);
    }
    Ok(datasets)
}
