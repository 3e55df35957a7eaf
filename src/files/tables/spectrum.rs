//! Reads an energy spectrum from a table.

use std::collections::HashSet;

use serde_json::Value;

use super::UserTable;
use super::abscissae::{WAVENUMBERS, is_line_spectrum, is_line_wavenumber};
use super::traced;
use crate::case::StartSpectrum;
use crate::engine::numerics::spectrum::Spectrum;
use crate::error::{Error, Result};

/// The most skipped lines that a note lists.
const MOST_LISTED: usize = 10;

/// A line of the table, with its k and E.
type SpectrumRow = (usize, [f64; 2]);

/// Where k and E stand in the table, counted from 0.
#[derive(Clone, Copy)]
struct SpectrumColumns {
    wavenumbers: usize,
    energies: usize,
}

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

fn wavenumber_column(table: &UserTable) -> usize {
    // Among several columns, a capital K is more likely an energy.
    let is_energy = |column: usize| {
        table.width() > 2 && table.names()[column].starts_with('K') && table.called(&["k"]) == Some(column)
    };
    let mut named = WAVENUMBERS.iter().filter_map(|name| table.position(name).or_else(|| table.called(&[name])));
    named.find(|&column| !is_energy(column)).unwrap_or(table.first_of_data())
}

/// The column whose header says that it is the energy, or else the one beside the wavenumbers.
fn default_energy_column(table: &UserTable, wavenumbers: usize) -> usize {
    match table.called(&["e", "ek", "energy"]) {
        Some(column) if column != wavenumbers => column,
        _ if wavenumbers + 1 < table.width() => wavenumbers + 1,
        _ => wavenumbers - 1,
    }
}

fn holds_wavenumbers(table: &UserTable, column: usize) -> Error {
    table.error(None, format!("column {} holds the wavenumbers. Set `initial.column` to that of E(k)", column + 1))
}

/// `given` is the user's choice of the column of E.
fn find_columns(table: &UserTable, given: Option<&Value>) -> Result<SpectrumColumns> {
    if table.width() < 2 {
        return Err(table.error(None, "it has one column, and a wavenumber column is needed. Write k first, then E(k)"));
    }
    let wavenumbers = wavenumber_column(table);
    let energies = match given {
        Some(column) => table.find(column)?,
        None => default_energy_column(table, wavenumbers),
    };
    if energies == wavenumbers {
        // A stored case has the default of 2 written out.
        let may_be_default = energies == 1 && (table.width() == 2 || given.is_some_and(Value::is_number));
        if !may_be_default {
            return Err(holds_wavenumbers(table, energies));
        }
        return Ok(SpectrumColumns { wavenumbers, energies: default_energy_column(table, wavenumbers) });
    }
    // Where spectra stand side by side, each has wavenumbers of its own.
    let later_block = table.side_by_side(wavenumbers).into_iter().skip(1).find(|block| block.contains(&energies));
    match later_block {
        Some(block) if block.start == energies => Err(holds_wavenumbers(table, energies)),
        Some(block) => Ok(SpectrumColumns { wavenumbers: block.start, energies }),
        None => Ok(SpectrumColumns { wavenumbers, energies }),
    }
}

fn warnings(table: &UserTable, columns: SpectrumColumns) -> Vec<String> {
    let SpectrumColumns { wavenumbers, energies } = columns;
    let name = |column: usize| table.names().get(column).map_or("", String::as_str);
    // `k1` and `k2` may as well be the wavenumbers of a first and a second spectrum.
    let is_numbered = name(wavenumbers).ends_with(|letter: char| letter.is_ascii_digit());
    let mut warnings = Vec::from_iter(table.doubt.clone());
    if is_line_spectrum(name(energies)) || (is_line_wavenumber(name(wavenumbers)) && !is_numbered) {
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

/// The rows from the first positive energy to the last. All of them have a positive k and E.
fn measured_rows(table: &UserTable, columns: SpectrumColumns) -> Result<Vec<SpectrumRow>> {
    let mut rows = Vec::new();
    for (line, row) in table.rows() {
        let k = row[columns.wavenumbers];
        let energy = row[columns.energies];
        if k < 0.0 || energy < 0.0 {
            return Err(table.error(Some(line), "k and E cannot be negative. Correct the value"));
        }
        if k.is_nan() && energy > 0.0 {
            return Err(table.error(Some(line), "there is an energy but no wavenumber. Add it"));
        }
        if k > 0.0 && energy >= 0.0 {
            rows.push((line, [k, energy]));
        }
    }
    let has_energy = |(_, [_, energy]): &SpectrumRow| *energy > 0.0;
    let (Some(first), Some(last)) = (rows.iter().position(has_energy), rows.iter().rposition(has_energy)) else {
        return Err(table.error(None, "no row has a positive k and E. Check `initial.column`"));
    };
    let rows = &rows[first..=last];
    if rows.len() < 2 {
        return Err(table.error(None, "only one row has a positive k and E. A spectrum needs two or more"));
    }
    if let Some((line, _)) = rows.iter().find(|row| !has_energy(row)) {
        return Err(table.error(Some(*line), "E = 0 between measurements cannot be interpolated. Leave the cell blank"));
    }
    Ok(rows.to_vec())
}

/// Lists the lines of the table that are not among the `kept` rows, if there are any.
fn note_of_skipped(table: &UserTable, kept: &[SpectrumRow]) -> Option<String> {
    let kept: HashSet<usize> = kept.iter().map(|(line, _)| *line).collect();
    let skipped: Vec<usize> = table.rows().map(|(line, _)| line).filter(|line| !kept.contains(line)).collect();
    if skipped.is_empty() {
        return None;
    }
    let mut listed: Vec<String> = skipped.iter().take(MOST_LISTED).map(usize::to_string).collect();
    if skipped.len() > MOST_LISTED {
        listed.push("…".to_owned());
    }
    let lines = listed.join(", ");
    Some(format!("{}: skipped {} rows that hold no measurement (lines {lines})", table.origin, skipped.len()))
}

pub fn from_table(table: &UserTable, column: Option<&Value>) -> Result<StartSpectrum> {
    let columns = find_columns(table, column)?;
    let SpectrumColumns { wavenumbers, energies } = columns;
    if table.names().get(energies).is_some_and(String::is_empty) && energies < wavenumbers {
        return Err(table.error(None, "it has row numbers and k, but no values of E(k). Add them"));
    }
    if let Some((line, _)) = table.restart(wavenumbers) {
        return Err(table.blocks_error(line));
    }
    let rows = measured_rows(table, columns)?;
    let (points, repairs) = traced::in_order(table, &rows)?;

    let mut notes = Vec::new();
    let is_as_expected = wavenumbers == 0 && (energies == 1 || column.is_some());
    if !is_as_expected {
        notes.push(format!(
            "{}: k is taken from {}, and E from {}",
            table.origin,
            table.describe(wavenumbers),
            table.describe(energies)
        ));
    }
    notes.extend(repairs);
    if let Some(note) = note_of_skipped(table, &rows) {
        notes.push(note);
    }
    let spectrum = Spectrum::from_points(points).expect("there are two or more positive points");
    Ok(StartSpectrum { spectrum, column: energies + 1, notes, warnings: warnings(table, columns), user_file: None })
}
