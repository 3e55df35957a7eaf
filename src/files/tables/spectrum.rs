//! Reads an energy spectrum from a table.

use serde_json::Value;

use super::UserTable;
use super::abscissae::{WAVENUMBERS, is_line_spectrum, is_line_wavenumber};
use super::traced;
use crate::case::StartSpectrum;
use crate::engine::numerics::spectrum::Spectrum;
use crate::error::Result;

/// Without a `column`, E(k) is in the one whose header says so, or else follows k.
pub fn read(path: &str, column: Option<&Value>) -> Result<StartSpectrum> {
    let (table, user_file) = UserTable::open(path)?;
    let mut spectrum = from_table(&table, column)?;
    // The gaps in a built-in table are no news.
    if user_file.is_none() {
        spectrum.notes.clear();
    }
    Ok(StartSpectrum { user_file, ..spectrum })
}

/// The columns of k and E.
fn columns(table: &UserTable, column: Option<&Value>) -> Result<[usize; 2]> {
    if table.width() < 2 {
        return Err(table.error(None, "it has one column, and a wavenumber column is needed. Write k first, then E(k)"));
    }
    // Among several columns, a capital K is more likely an energy.
    let is_energy = |column: usize| {
        table.width() > 2 && table.names()[column].starts_with('K') && table.called(&["k"]) == Some(column)
    };
    let named =
        |name: &&str| table.position(name).or_else(|| table.called(&[name])).filter(|&column| !is_energy(column));
    let wavenumbers = WAVENUMBERS.iter().find_map(named).unwrap_or(table.first_of_data());
    let beside = if wavenumbers + 1 < table.width() { wavenumbers + 1 } else { wavenumbers - 1 };
    let unnamed = || table.called(&["e", "ek", "energy"]).filter(|&column| column != wavenumbers).unwrap_or(beside);
    let holds_wavenumbers = |column: usize| {
        let message = format!("column {} holds the wavenumbers. Set `initial.column` to that of E(k)", column + 1);
        table.error(None, message)
    };
    match column.map(|column| table.find(column)).transpose()?.unwrap_or_else(unnamed) {
        // A stored case has the default of 2 written out.
        1 if wavenumbers == 1 && (table.width() == 2 || column.is_some_and(Value::is_number)) => {
            Ok([wavenumbers, unnamed()])
        }
        same if same == wavenumbers => Err(holds_wavenumbers(same)),
        column => {
            // Where spectra stand side by side, each has wavenumbers of its own.
            let own = table.side_by_side(wavenumbers).into_iter().skip(1).find(|block| block.contains(&column));
            match own {
                Some(block) if block.start == column => Err(holds_wavenumbers(column)),
                Some(block) => Ok([block.start, column]),
                None => Ok([wavenumbers, column]),
            }
        }
    }
}

fn warnings(table: &UserTable, [wavenumbers, energies]: [usize; 2]) -> Vec<String> {
    let name = |column: usize| table.names().get(column).map_or("", String::as_str);
    // `k1` and `k2` may as well be the wavenumbers of a first and a second spectrum.
    let is_numbered = name(wavenumbers).ends_with(|letter: char| letter.is_ascii_digit());
    let mut warnings = Vec::from_iter(table.doubt.clone());
    if is_line_spectrum(name(energies)) || is_line_wavenumber(name(wavenumbers)) && !is_numbered {
        warnings.push(format!(
            "{}: {} against {} seems to be a one-dimensional spectrum, and is not the E(k) that a start needs. \
                 In isotropic turbulence, the longitudinal one gives E(k) = ½ k³ d/dk (dE₁₁/dk / k)",
            table.origin,
            table.describe(energies),
            table.describe(wavenumbers)
        ));
    }
    warnings
}

pub fn from_table(table: &UserTable, column: Option<&Value>) -> Result<StartSpectrum> {
    let (given, [wavenumbers, column]) = (column, columns(table, column)?);
    if table.names().get(column).is_some_and(String::is_empty) && column < wavenumbers {
        return Err(table.error(None, "it has row numbers and k, but no values of E(k). Add them"));
    }
    table.restart(wavenumbers).map_or(Ok(()), |(line, _)| Err(table.blocks_error(line)))?;
    let mut notes = Vec::new();
    if wavenumbers != 0 || column != 1 && given.is_none() {
        notes.push(format!(
            "{}: k is taken from {}, and E from {}",
            table.origin,
            table.describe(wavenumbers),
            table.describe(column)
        ));
    }
    let (mut rows, mut skipped) = (Vec::new(), Vec::new());
    for (line, row) in table.rows() {
        match (row[wavenumbers], row[column]) {
            (k, energy) if k < 0.0 || energy < 0.0 => {
                return Err(table.error(Some(line), "k and E cannot be negative. Correct the value"));
            }
            (k, energy) if k.is_nan() && energy > 0.0 => {
                return Err(table.error(Some(line), "there is an energy but no wavenumber. Add it"));
            }
            (k, energy) if k > 0.0 && energy >= 0.0 => rows.push((line, [k, energy])),
            _ => skipped.push(line),
        }
    }
    let measured = |row: &(usize, [f64; 2])| row.1[1] > 0.0;
    let (Some(first), Some(last)) = (rows.iter().position(measured), rows.iter().rposition(measured)) else {
        return Err(table.error(None, "no row has a positive k and E. Check `initial.column`"));
    };
    skipped.extend(rows[..first].iter().chain(&rows[last + 1..]).map(|row| row.0));
    let rows = &rows[first..=last];
    if rows.len() < 2 {
        return Err(table.error(None, "only one row has a positive k and E. A spectrum needs two or more"));
    }
    if let Some((line, _)) = rows.iter().find(|row| !measured(row)) {
        return Err(table.error(Some(*line), "E = 0 between measurements cannot be interpolated. Leave the cell blank"));
    }
    let (points, repairs) = traced::in_order(table, rows)?;
    notes.extend(repairs);
    skipped.sort_unstable();
    let lines: Vec<String> =
        skipped.iter().take(10).map(usize::to_string).chain((skipped.len() > 10).then(|| "…".into())).collect();
    let note = format!(
        "{}: skipped {} rows that hold no measurement (lines {})",
        table.origin,
        skipped.len(),
        lines.join(", ")
    );
    notes.extend((!skipped.is_empty()).then_some(note));
    let warnings = warnings(table, [wavenumbers, column]);
    let spectrum = Spectrum::from_points(points).expect("there are two or more positive points");
    Ok(StartSpectrum { spectrum, column: column + 1, notes, warnings, user_file: None })
}
