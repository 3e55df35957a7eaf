//! Decides what the columns of a reference table hold, by the user's `columns` or else by the header.

use serde_json::{Map, Value};

use super::headers::{self, HISTORIES, PROFILES, Reading};
use super::{OUTER_WAVENUMBERS, UNNAMED, WALL_WAVENUMBERS, by_position};
use crate::case::syntax::keys::suggestion;
use crate::case::syntax::text::excerpt;
use crate::engine::measurement::{Measurement, history, line_spectra, profiles, scalars, spectra};
use crate::error::Result;
use crate::files::tables::UserTable;
use crate::files::tables::abscissae::WAVENUMBERS;

/// An abscissa, with what can be plotted against it.
struct KnownAbscissa {
    name: &'static str,
    quantities: &'static [&'static str],
    of_scalars: &'static [Measurement],
}

const LINE_SPECTRA: &[&str] = &[line_spectra::UU.name];

/// Where `columns` names several, the first of these is the abscissa.
const ABSCISSAE: [KnownAbscissa; 8] = [
    KnownAbscissa { name: profiles::Z_PLUS.name, quantities: PROFILES, of_scalars: scalars::PROFILES },
    KnownAbscissa { name: profiles::Z.name, quantities: PROFILES, of_scalars: scalars::PROFILES },
    KnownAbscissa { name: history::TIME.name, quantities: HISTORIES, of_scalars: scalars::HISTORY },
    KnownAbscissa { name: spectra::K.name, quantities: &[spectra::ENERGY.name], of_scalars: &[] },
    KnownAbscissa { name: WALL_WAVENUMBERS[0], quantities: LINE_SPECTRA, of_scalars: &[] },
    KnownAbscissa { name: WALL_WAVENUMBERS[1], quantities: LINE_SPECTRA, of_scalars: &[] },
    KnownAbscissa { name: OUTER_WAVENUMBERS[0], quantities: LINE_SPECTRA, of_scalars: &[] },
    KnownAbscissa { name: OUTER_WAVENUMBERS[1], quantities: LINE_SPECTRA, of_scalars: &[] },
];

impl KnownAbscissa {
    fn admits(&self, quantity: &str) -> bool {
        self.quantities.contains(&quantity) || self.of_scalars.iter().any(|known| known.scalar_in(quantity).is_some())
    }
}

/// A column with a known header is what that says. Any other second one is U⁺ or the energy.
fn by_list(table: &UserTable, columns: &[usize]) -> Vec<Reading> {
    let Some(abscissa) = headers::abscissae(table).into_iter().find(|reading| reading.columns == [columns[0]]) else {
        let holds_wavenumbers = table.called(&WAVENUMBERS) == Some(columns[0]);
        return by_position(table, if holds_wavenumbers { spectra::K.name } else { UNNAMED }, columns);
    };
    let quantities = headers::quantities(&abscissa);
    let by_header = |column: usize| {
        let mut readings = quantities.iter().flat_map(|name| headers::readings(table, &abscissa, name));
        readings.find(|reading| reading.columns == [column])
    };
    let mut found: Vec<Reading> = columns[1..].iter().filter_map(|&column| by_header(column)).collect();
    let main_quantity = quantities[0];
    if by_header(columns[1]).is_none() && found.iter().all(|reading| reading.name != main_quantity) {
        found.insert(0, Reading::of(table, main_quantity, columns[1]));
    }
    found.insert(0, abscissa);
    found
}

fn by_names(table: &UserTable, named: &Map<String, Value>) -> Result<Vec<Reading>> {
    let Some(abscissa) = ABSCISSAE.iter().find(|abscissa| named.contains_key(abscissa.name)) else {
        return Err(table.error(None, "`columns` names no abscissa. Add z_plus, z, time, k, k_x or k_y"));
    };
    let mut found = vec![Reading::of(table, abscissa.name, table.find(&named[abscissa.name])?)];
    for (name, column) in named.iter().filter(|(name, _)| *name != abscissa.name) {
        if !abscissa.admits(name) {
            let message = format!(
                "`{}` in `columns` is no quantity against {}. {}",
                excerpt(name),
                abscissa.name,
                suggestion(name, abscissa.quantities)
            );
            return Err(table.error(None, message));
        }
        found.push(Reading::of(table, name, table.find(column)?));
    }
    Ok(found)
}

/// A table whose header names no abscissa. Its other columns are kept only if the header says nothing of them either.
fn unnamed(table: &UserTable) -> Vec<Reading> {
    let first = table.first_of_data();
    let end = if table.has_generic_names() || table.may_be_title { table.width() } else { first + 1 };
    let columns: Vec<usize> = (first..end).collect();
    by_position(table, UNNAMED, &columns)
}

/// The abscissa, and then each quantity.
pub fn interpret(table: &UserTable, columns: Option<&Value>) -> Result<Vec<Reading>> {
    if table.width() < 2 {
        return Err(table.error(None, "it has one column. A reference needs the abscissa, then the values"));
    }
    match columns {
        Some(Value::Object(named)) => by_names(table, named),
        Some(Value::Array(listed)) => {
            let columns = listed.iter().map(|column| table.find(column)).collect::<Result<Vec<_>>>()?;
            Ok(by_list(table, &columns))
        }
        _ => Ok(headers::by_headers(table).unwrap_or_else(|| unnamed(table))),
    }
}
