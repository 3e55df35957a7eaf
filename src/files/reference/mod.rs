//! Reference tables, with their columns renamed to those of our own outputs.

mod headers;
#[cfg(test)]
mod tests;

use std::path::Path;

use serde_json::Value;

use crate::case::syntax::keys::suggestion;
use crate::case::syntax::text::excerpt;
use crate::case::{Reference, builtin};
use crate::engine::measurement::scalars;
use crate::engine::results::Table;
use crate::error::Result;
use crate::files::tables::UserTable;
use crate::files::tables::abscissae::WAVENUMBERS;
use headers::{HISTORIES, PROFILES, Reading};
pub use headers::{height_by_size, is_like_a_mean};

/// The time in a spectrum's header, such as `t=0.28`.
pub fn station(header: &str) -> Option<f64> {
    crate::case::syntax::number::real(header.strip_prefix('t')?.trim_start().strip_prefix('=')?)
}

/// The most curves that are drawn of a table whose columns are told by their place.
const MOST_UNNAMED: usize = 8;
/// The abscissa of a table that does not say what it holds.
pub const UNNAMED: &str = "x";

/// The abscissae, each with the quantities that can be plotted against it. `z`, `k_x` and `k_y` are in half-heights.
const QUANTITIES: [(&str, &[&str]); 8] = [
    ("z_plus", PROFILES),
    ("z", PROFILES),
    ("time", HISTORIES),
    ("k", &["energy"]),
    ("k_x_plus", &["uu"]),
    ("k_y_plus", &["uu"]),
    ("k_x", &["uu"]),
    ("k_y", &["uu"]),
];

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
        let against = self.sheet.columns[1..].iter().filter(|_| self.abscissa() == abscissa);
        against.map(|name| (name.as_str(), self.sheet.points(abscissa, name))).collect()
    }

    /// Says which columns were taken, by our names.
    pub fn account(&self) -> String {
        let ours = |name: &'_ String| if self.abscissa() == "k" { "energy".to_owned() } else { name.clone() };
        let mut taken = self.sheet.columns.iter().map(ours).zip(&self.sources).skip(1);
        let first = taken
            .next()
            .map(|(name, source)| format!("{name} against {}, from {source} and {}", self.abscissa(), self.sources[0]));
        let all: Vec<String> =
            first.into_iter().chain(taken.map(|(name, source)| format!("{name} from {source}"))).collect();
        format!("{}: took {}", self.label, all.join("; "))
    }
}

/// The first of `columns` is the abscissa, and the others keep their headers.
fn by_position(table: &UserTable, abscissa: &str, columns: &[usize]) -> Vec<Reading> {
    let mut found = vec![Reading::of(table, abscissa, columns[0])];
    for &column in columns[1..].iter().take(MOST_UNNAMED) {
        let header =
            table.names().get(column).filter(|name| !name.is_empty() && found.iter().all(|own| own.name != **name));
        found.push(Reading::of(table, &header.cloned().unwrap_or_else(|| format!("column {}", column + 1)), column));
    }
    found
}

/// A column with a known header is what that says. Any other second one is U⁺ or the energy.
fn by_list(table: &UserTable, columns: &[usize]) -> Vec<Reading> {
    let Some(abscissa) = headers::abscissae(table).into_iter().find(|own| own.columns == columns[..1]) else {
        return by_position(table, if table.called(&WAVENUMBERS) == Some(columns[0]) { "k" } else { UNNAMED }, columns);
    };
    let quantities = headers::quantities(&abscissa);
    let known = |column: usize| {
        quantities.iter().flat_map(|name| headers::readings(table, &abscissa, name)).find(|own| own.columns == [column])
    };
    let mut found: Vec<Reading> = columns[1..].iter().filter_map(|&column| known(column)).collect();
    if known(columns[1]).is_none() && found.iter().all(|own| own.name != quantities[0]) {
        found.insert(0, Reading::of(table, quantities[0], columns[1]));
    }
    found.insert(0, abscissa);
    found
}

fn by_names(table: &UserTable, named: &serde_json::Map<String, Value>) -> Result<Vec<Reading>> {
    let found = QUANTITIES.iter().find(|(abscissa, _)| named.contains_key(*abscissa));
    let (abscissa, quantities) =
        found.ok_or_else(|| table.error(None, "`columns` names no abscissa. Add z_plus, z, time, k, k_x or k_y"))?;
    let read = |name: &str| {
        let of_scalars = match *abscissa {
            "time" => scalars::HISTORY,
            "z" | "z_plus" => scalars::PROFILES,
            _ => &[],
        };
        if name != *abscissa
            && !quantities.contains(&name)
            && of_scalars.iter().all(|own| own.scalar_in(name).is_none())
        {
            let message = format!(
                "`{}` in `columns` is no quantity against {abscissa}. {}",
                excerpt(name),
                suggestion(name, quantities)
            );
            return Err(table.error(None, message));
        }
        Ok(Reading::of(table, name, table.find(&named[name])?))
    };
    [*abscissa].into_iter().chain(named.keys().map(String::as_str).filter(|name| name != abscissa)).map(read).collect()
}

fn interpret(table: &UserTable, columns: Option<&Value>) -> Result<Vec<Reading>> {
    let first = table.first_of_data();
    match columns {
        _ if table.width() < 2 => {
            Err(table.error(None, "it has one column. A reference needs the abscissa, then the values"))
        }
        Some(Value::Object(named)) => by_names(table, named),
        Some(Value::Array(listed)) => {
            Ok(by_list(table, &listed.iter().map(|column| table.find(column)).collect::<Result<Vec<_>>>()?))
        }
        _ => Ok(headers::by_headers(table).unwrap_or_else(|| {
            let end = if table.has_generic_names() || table.may_be_title { table.width() } else { first + 1 };
            by_position(table, UNNAMED, &(first..end).collect::<Vec<_>>())
        })),
    }
}

/// Tables give the dissipation with either sign. It is a loss in a channel's budget, and positive against time.
fn sheet(readings: &[Reading]) -> Table {
    let mut sheet = Table::default();
    let sign = if readings[0].name == "time" { 1.0 } else { -1.0 };
    for Reading { name, values, .. } in readings {
        sheet.set_column(
            name,
            values.iter().map(|&value| if name == "dissipation" { value.copysign(sign) } else { value }),
        );
    }
    sheet
}

/// Some columns of a table, with what they hold.
type Block = (UserTable, Vec<Reading>);

/// Splits a table whose curves stand side by side, each with its own abscissa. Columns that the user names are kept whole.
fn blocks(table: UserTable, columns: Option<&Value>) -> Result<Vec<Block>> {
    let ranges = table.side_by_side(table.first_abscissa());
    if columns.is_some() || ranges.len() == 1 {
        let readings = interpret(&table, columns)?;
        return Ok(vec![(table, readings)]);
    }
    let mut blocks = Vec::new();
    for range in ranges {
        let part = table.columns(range);
        if part.rows().next().is_none() {
            continue;
        }
        let readings = interpret(&part, None)?;
        blocks.push((part, readings));
    }
    Ok(blocks)
}

fn dataset((table, mut readings): Block, label: &str, built_in: bool) -> Result<Dataset> {
    let restart = table.restart(readings[0].columns[0]);
    // What stands between two blocks may give the second another meaning.
    if let Some((line, true)) = restart {
        return Err(table.blocks_error(line));
    }
    let mut seen = std::collections::HashSet::new();
    readings.retain(|reading| seen.insert(reading.name.clone()));
    let source = |reading: &Reading| {
        reading.columns.iter().map(|&column| table.describe(column)).collect::<Vec<_>>().join(" plus ")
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

/// Puts the rows of `later` below those of `first`, which has the same abscissa and none of its quantities.
fn stack(first: &mut Dataset, later: Dataset) {
    for row in &later.sheet.rows {
        first.sheet.push(later.sheet.columns.iter().zip(row.iter().copied()));
    }
    let abscissa = &later.sources[0];
    first.sources.extend(later.sources[1..].iter().map(|source| format!("{source} against {abscissa}")));
    first.restart = first.restart.or(later.restart);
}

/// The datasets of a table. There are several if it holds unlike curves side by side.
pub fn read(reference: &Reference) -> Result<Vec<Dataset>> {
    let (path, label, columns) = match reference {
        Reference::Path(path) => (path, &None, &None),
        Reference::Described { path, label, columns } => (path, label, columns),
    };
    let (table, user_file) = UserTable::open(path)?;
    let doubt = table.doubt.clone().filter(|_| columns.is_none());
    let file = Path::new(path.trim_start_matches(builtin::PREFIX)).file_name().unwrap_or_default();
    let label = label.clone().unwrap_or_else(|| file.to_string_lossy().into_owned());
    let mut datasets: Vec<Dataset> = Vec::new();
    for block in blocks(table, columns.as_ref())? {
        let later = dataset(block, &label, user_file.is_none())?;
        let can_take = |first: &&mut Dataset| {
            let is_new = |name: &String| !first.sheet.has(name);
            first.abscissa() == later.abscissa()
                && later.abscissa() != UNNAMED
                && later.sheet.columns[1..].iter().all(is_new)
        };
        match datasets.iter_mut().find(can_take) {
            Some(first) => stack(first, later),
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
