//! What the columns of a reference table hold, by their names as people publish them.

mod aliases;

use crate::files::tables::abscissae::{
    BARE_HEIGHTS, OUTER_HEIGHTS, SPANWISE_WAVENUMBERS, STREAMWISE_WAVENUMBERS, TIMES, WALL_HEIGHTS, WAVENUMBERS,
    is_line_spectrum,
};
use crate::files::tables::{UserTable, plain};

/// A quantity under our name, and the columns of the table that it was made of.
#[derive(Clone, Debug)]
pub struct Reading {
    pub name: String,
    pub columns: Vec<usize>,
    pub values: Vec<f64>,
}

impl Reading {
    pub fn of(table: &UserTable, name: &str, column: usize) -> Self {
        Self { name: name.to_owned(), columns: vec![column], values: table.column(column).collect() }
    }
}

pub const PROFILES: &[&str] = &[
    "u_plus",
    "u_rms",
    "v_rms",
    "w_rms",
    "uw",
    "production",
    "dissipation",
    "turbulent_diffusion",
    "viscous_diffusion",
];
pub const HISTORIES: &[&str] = &["energy", "decay_rate", "dissipation"];

const ENERGIES: [&str; 3] = ["energy", "e", "ek"];
/// What stands beside a spectrum without being one.
const NO_SPECTRA: [&str; 12] =
    ["err", "std", "sigma", "count", "modes", "compensated", "dissip", "transfer", "flux", "part", "eps", "eta"];
const LENGTH_UNITS: [&str; 6] = ["m", "cm", "mm", "µm", "um", "in"];

/// A height that is no more than this is in half-heights.
const LARGEST_OUTER_HEIGHT: f64 = 2.05;
/// The share of a profile's heights, from the wall, within which an intensity has its peak.
const NEAR_WALL: f64 = 0.3;

/// `z_plus` or `z`, for heights whose header does not tell their unit.
pub fn height_by_size(values: &[f64]) -> &'static str {
    let are_outer = values.iter().all(|height| height.is_nan() || height.abs() <= LARGEST_OUTER_HEIGHT);
    if are_outer { "z" } else { "z_plus" }
}

/// Whether a profile peaks away from the wall, as the mean velocity does and the intensities do not.
pub fn is_like_a_mean(heights: &[f64], values: &[f64]) -> bool {
    let known: Vec<(&f64, &f64)> =
        heights.iter().zip(values).filter(|(height, value)| height.is_finite() && value.is_finite()).collect();
    let Some(&(peak_height, _)) = known.iter().max_by(|(_, one), (_, other)| one.total_cmp(other)) else {
        return false;
    };
    let lowest = known.iter().map(|&(&height, _)| height).fold(f64::INFINITY, f64::min);
    let highest = known.iter().map(|&(&height, _)| height).fold(f64::NEG_INFINITY, f64::max);
    peak_height - lowest > NEAR_WALL * (highest - lowest)
}

/// A column that is the same in every row is a setting, and no abscissa.
fn varies(table: &UserTable, column: usize) -> bool {
    let first = table.column(column).next();
    table.rows().count() == 1 || table.column(column).any(|value| Some(value) != first)
}

/// The columns that vary and have one of these `plain` names, in the order of the names.
fn varying_columns(table: &UserTable, names: &[&str]) -> impl Iterator<Item = usize> {
    names.iter().filter_map(|name| table.called(&[name])).filter(|&column| varies(table, column))
}

fn has_length_unit(header: &str) -> bool {
    header.split(['(', ')', '[', ']']).any(|part| LENGTH_UNITS.contains(&part))
}

/// Each column that is headed as a height or a time, the plainest first.
pub fn abscissae(table: &UserTable) -> Vec<Reading> {
    let spellings: [(&str, &[&str]); 3] = [("z_plus", &WALL_HEIGHTS), ("z", &OUTER_HEIGHTS), ("time", &TIMES)];
    let mut found = Vec::new();
    for (name, their_names) in spellings {
        if let Some(column) = varying_columns(table, their_names).next() {
            found.push(Reading::of(table, name, column));
        }
    }
    // A height in metres cannot be put into wall units or half-heights.
    if let Some(column) = varying_columns(table, &BARE_HEIGHTS).find(|&column| !has_length_unit(table.name(column))) {
        let heights: Vec<f64> = table.column(column).collect();
        found.push(Reading::of(table, height_by_size(&heights), column));
    }
    found
}

/// Each way in which the headers give a quantity against `abscissa`, the plainest first.
pub fn readings(table: &UserTable, abscissa: &Reading, name: &str) -> Vec<Reading> {
    let abscissa_column = abscissa.columns[0];
    let y_is_normal = !plain(table.name(abscissa_column)).starts_with('z');
    let mut found = Vec::new();
    for alias in aliases::of(name, y_is_normal) {
        let Some(columns) = alias.columns_in(table) else { continue };
        let header = table.name(columns[0]);
        let names_a_rate = ["dissip", "rate"].iter().any(|word| plain(header).contains(word));
        if columns.contains(&abscissa_column) || (name == "energy" && names_a_rate) {
            continue;
        }
        let values = alias.values_in(table, &columns);
        // A bare u in lower case may also be the intensity.
        let may_be_intensity = alias.terms == ["u"] && header.starts_with('u');
        if may_be_intensity && !is_like_a_mean(&abscissa.values, &values) {
            continue;
        }
        found.push(Reading { name: name.to_owned(), columns, values });
    }
    found
}

pub fn quantities(abscissa: &Reading) -> &'static [&'static str] {
    if abscissa.name == "time" { HISTORIES } else { PROFILES }
}

/// The abscissa, and then each quantity that the headers give against it. No two are read from the same columns.
fn with_quantities(table: &UserTable, abscissa: Reading) -> Vec<Reading> {
    let names = quantities(&abscissa);
    let mut found = vec![abscissa];
    for name in names {
        let is_free = |reading: &Reading| found.iter().all(|earlier| earlier.columns != reading.columns);
        if let Some(reading) = readings(table, &found[0], name).into_iter().find(is_free) {
            found.push(reading);
        }
    }
    found
}

fn is_spectrum_of_u(header: &str) -> bool {
    let name = plain(header).replace('+', "");
    ["uu", "e11", "f11", "phi11"].iter().any(|ending| name.ends_with(ending))
}

/// Our name and the column of the wavenumber along one axis.
fn line_wavenumbers(table: &UserTable, has_spectrum_of_u: bool) -> Option<(&'static str, usize)> {
    if let Some(column) = table.called(&WAVENUMBERS) {
        // Beside a height, k is the kinetic energy and uu a variance.
        let is_abscissa = column == table.first_of_data();
        let has_shell_spectrum = table.called(&ENERGIES).is_some();
        return (is_abscissa && has_spectrum_of_u && !has_shell_spectrum).then_some(("k_x", column));
    }
    if let Some(column) = table.called(&STREAMWISE_WAVENUMBERS) {
        return Some(("k_x", column));
    }
    table.called(&SPANWISE_WAVENUMBERS).map(|column| ("k_y", column))
}

/// The wavenumber along one axis and the spectrum of u beside it. A name with a + is in wall units.
fn line_spectrum(table: &UserTable) -> Option<Vec<Reading>> {
    let energies = table.position_where(is_spectrum_of_u);
    let (axis, wavenumbers) = line_wavenumbers(table, energies.is_some())?;
    let in_wall_units = plain(table.name(wavenumbers)).ends_with('+');
    let name = if in_wall_units { format!("{axis}_plus") } else { axis.to_owned() };
    let mut found = vec![Reading::of(table, &name, wavenumbers)];
    if let Some(column) = energies {
        found.push(Reading::of(table, "uu", column));
    }
    Some(found)
}

/// Whether a column that follows k may hold a shell spectrum.
fn is_shell_spectrum(table: &UserTable, column: usize) -> bool {
    let header = table.name(column);
    let name = plain(header);
    let is_something_else = is_line_spectrum(header)
        || NO_SPECTRA.iter().any(|word| name.contains(word))
        || table.called(&["time", "t"]) == Some(column);
    // Where one column is called the energy, the other spectra have such a name too, or that of a time.
    let needs_name = table.called(&ENERGIES).is_some();
    let has_name = name.starts_with('e') || super::station(header).is_some();
    !is_something_else && (has_name || !needs_name) && table.column(column).any(f64::is_finite)
}

/// k and the shell spectra beside it.
fn shell_spectra(table: &UserTable) -> Option<Vec<Reading>> {
    let k = table.called(&WAVENUMBERS)?;
    if k != table.first_of_data() {
        // Beside a time but no energy, k is the energy itself.
        let energy = table.called(&ENERGIES)?;
        return Some(vec![Reading::of(table, "k", k), Reading::of(table, "energy", energy)]);
    }
    let mut columns = vec![k];
    columns.extend((k + 1..table.width()).filter(|&column| is_shell_spectrum(table, column)));
    Some(super::by_position(table, "k", &columns))
}

/// The abscissa and each quantity that the headers name. None if they name no abscissa.
pub fn by_headers(table: &UserTable) -> Option<Vec<Reading>> {
    if let Some(found) = line_spectrum(table) {
        return Some(found);
    }
    // No figure has wavelengths, and such a spectrum must not pass for a profile.
    if let Some(wavelengths) = table.called(&["lambda+"]) {
        return Some(vec![Reading::of(table, "k", wavelengths)]);
    }
    let mut candidates = Vec::new();
    if let Some(spectra) = shell_spectra(table) {
        candidates.push(spectra);
    }
    for abscissa in abscissae(table) {
        // In a table headed `x y`, y is no height.
        if !table.has_generic_names() || abscissa.columns[0] == table.first_of_data() {
            candidates.push(with_quantities(table, abscissa));
        }
    }
    let first_with_quantities = candidates.iter().find(|found| found.len() > 1);
    first_with_quantities.or(candidates.first()).cloned()
}
