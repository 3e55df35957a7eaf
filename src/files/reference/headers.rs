//! What the columns of a reference table hold, by their names as people publish them.

use crate::files::tables::abscissae::{
    BARE_HEIGHTS, OUTER_HEIGHTS, SPANWISE_WAVENUMBERS, STREAMWISE_WAVENUMBERS, TIMES, WALL_HEIGHTS, WAVENUMBERS,
    is_line_spectrum,
};
use crate::files::tables::{Table, plain};

/// A quantity under our name, and the columns of the table that it was made of.
#[derive(Clone, Debug)]
pub struct Reading {
    pub name: String,
    pub columns: Vec<usize>,
    pub values: Vec<f64>,
}

impl Reading {
    pub fn of(table: &Table, name: &str, column: usize) -> Self {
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

/// What stands beside a spectrum without being one.
const NO_SPECTRA: [&str; 12] =
    ["err", "std", "sigma", "count", "modes", "compensated", "dissip", "transfer", "flux", "part", "eps", "eta"];

/// A height that is no more than this is in half-heights.
pub const OUTER_HEIGHT: f64 = 2.05;

/// `z_plus` or `z`, for heights whose header does not tell their unit.
pub fn height_by_size(values: &[f64]) -> &'static str {
    if values.iter().all(|height| height.is_nan() || height.abs() <= OUTER_HEIGHT) { "z" } else { "z_plus" }
}

/// Whether a profile peaks away from the wall, as the mean velocity does and the intensities do not.
pub fn is_like_a_mean(heights: &[f64], values: &[f64]) -> bool {
    let known = || heights.iter().zip(values).filter(|(height, value)| height.is_finite() && value.is_finite());
    let [lowest, highest] =
        [f64::min, f64::max].map(|pick| known().map(|(height, _)| *height).reduce(pick).unwrap_or(0.0));
    known().max_by(|a, b| a.1.total_cmp(b.1)).is_some_and(|(peak, _)| peak - lowest > 0.3 * (highest - lowest))
}

/// Each column that is headed as a height or a time, the plainest first.
pub fn abscissae(table: &Table) -> Vec<Reading> {
    let spellings: [(&str, &[&str]); 4] =
        [("z_plus", &WALL_HEIGHTS), ("z", &OUTER_HEIGHTS), ("time", &TIMES), ("", &BARE_HEIGHTS)];
    let varies = |column: usize| {
        table.rows().count() == 1 || table.column(column).any(|value| Some(value) != table.column(column).next())
    };
    let has_length_unit = |column: usize| {
        table.names()[column]
            .split(['(', ')', '[', ']'])
            .any(|unit| ["m", "cm", "mm", "µm", "um", "in"].contains(&unit))
    };
    let read = |(name, spellings): (&str, &[&str])| {
        let mut named = spellings.iter().filter_map(|spelling| table.called(&[spelling]));
        let column = named.find(|&column| varies(column) && !(name.is_empty() && has_length_unit(column)))?;
        let reading = Reading::of(table, name, column);
        Some(if name.is_empty() {
            Reading { name: height_by_size(&reading.values).to_owned(), ..reading }
        } else {
            reading
        })
    };
    spellings.into_iter().filter_map(read).collect()
}

/// How to make a quantity of the sum of some columns, and their `plain` names without a `+`. `*` matches any text.
type Alias = (fn(f64) -> f64, Vec<String>);

/// Where the height is y, as in Moser et al. and in Lee & Moser, their v is our w.
fn aliases(name: &str, y_is_normal: bool) -> Vec<Alias> {
    let [same, root, negative]: [fn(f64) -> f64; 3] =
        [|value| value, |variance| variance.clamp(0.0, f64::MAX).sqrt(), |value| -value];
    let theirs = |ours: &str| match ours {
        "u" => ("u", 1),
        _ if (ours == "w") == y_is_normal => ("v", 2),
        _ => ("w", 3),
    };
    let spelt = |convert: fn(f64) -> f64, spellings: &str| -> Vec<Alias> {
        spellings.split(' ').map(|sum| (convert, sum.split('&').map(str::to_owned).collect())).collect()
    };
    match (name, name.strip_suffix("_rms").map(theirs), theirs("w")) {
        (_, Some((c, n)), _) => [
            spelt(same, &format!("{c}rms {c}'rms rms{c} {c}' {c}rms/utau")),
            spelt(root, &format!("r{c}{c} {c}{c} {c}'{c}' {c}'{c} {c}'2 uu{n}{n} {c}var")),
        ]
        .concat(),
        ("uw", _, (c, n)) => [
            spelt(same, &format!("ru{c} u{c} u'{c}' u'{c} u{c}' uu1{n}")),
            spelt(negative, &format!("-u{c} -u'{c}'")),
            spelt(same, "uv uw"),
        ]
        .concat(),
        ("u_plus", ..) => spelt(same, "umean u u1 meanu ubar uavg u/utau meanvelocity"),
        ("production", ..) => spelt(same, "production produc prod"),
        ("dissipation", ..) => {
            spelt(same, "dissipation dissip diss epsilon eps ε viscousdissipation dissipationrate *energydissip")
        }
        ("turbulent_diffusion", ..) => {
            spelt(same, "turbulentdiffusion t-diff&p-diff turbulenttransport&pressuretransport")
        }
        ("viscous_diffusion", ..) => spelt(same, "viscousdiffusion v-diff viscoustransport"),
        ("energy", ..) => spelt(same, "energy e ek ke tke ekin totalenergy *kineticenergy k"),
        _ => spelt(same, "decayrate *-de"),
    }
}

/// Each way in which the headers give a quantity against `abscissa`, the plainest first.
pub fn readings(table: &Table, abscissa: &Reading, name: &str) -> Vec<Reading> {
    let header = |column: usize| table.names().get(column).map_or("", String::as_str);
    let y_is_normal = !plain(header(abscissa.columns[0])).starts_with('z');
    let position = |spelling: &String| match spelling.strip_prefix('*') {
        Some(part) => table.position_where(|known| known.to_lowercase().replace([' ', '_'], "").contains(part)),
        None => {
            let exact = table.position_where(|known| plain(known) == format!("{spelling}+"));
            exact.or_else(|| table.position_where(|known| plain(known).replace('+', "") == *spelling))
        }
    };
    let read = |(convert, parts): Alias| {
        let columns: Vec<usize> = parts.iter().map(position).collect::<Option<_>>()?;
        let values: Vec<f64> =
            table.rows().map(|(_, row)| convert(columns.iter().map(|&column| row[column]).sum())).collect();
        // A bare u may also be the intensity.
        let is_doubtful = parts == ["u"] && header(columns[0]).starts_with('u');
        let is_a_rate =
            name == "energy" && ["dissip", "rate"].iter().any(|word| plain(header(columns[0])).contains(word));
        let fits = !is_a_rate
            && !columns.contains(&abscissa.columns[0])
            && (!is_doubtful || is_like_a_mean(&abscissa.values, &values));
        fits.then(|| Reading { name: name.to_owned(), columns, values })
    };
    aliases(name, y_is_normal).into_iter().filter_map(read).collect()
}

pub fn quantities(abscissa: &Reading) -> &'static [&'static str] {
    if abscissa.name == "time" { HISTORIES } else { PROFILES }
}

/// The wavenumber along one axis and the spectrum of u beside it. A name with a + is in wall units.
fn line_spectrum(table: &Table) -> Option<Vec<Reading>> {
    let names_uu = |header: &str| {
        let name = plain(header).replace('+', "");
        ["uu", "e11", "f11", "phi11"].iter().any(|ending| name.ends_with(ending))
    };
    let energies = table.position_where(names_uu);
    let has_shell_spectrum = table.called(&["energy", "e", "ek"]).is_some();
    let (axis, wavenumbers) = match table.called(&WAVENUMBERS) {
        // Beside a height, k is the kinetic energy and uu a variance.
        Some(k) if k == table.first_of_data() && energies.is_some() && !has_shell_spectrum => ("k_x", k),
        Some(_) => return None,
        None => {
            let streamwise = table.called(&STREAMWISE_WAVENUMBERS).map(|column| ("k_x", column));
            streamwise.or(table.called(&SPANWISE_WAVENUMBERS).map(|column| ("k_y", column)))?
        }
    };
    let in_wall_units = plain(&table.names()[wavenumbers]).ends_with('+');
    let name = if in_wall_units { format!("{axis}_plus") } else { axis.to_owned() };
    let mut found = vec![Reading::of(table, &name, wavenumbers)];
    found.extend(energies.map(|column| Reading::of(table, "uu", column)));
    Some(found)
}

/// k and the shell spectra beside it.
fn spectra(table: &Table) -> Option<Vec<Reading>> {
    let k = table.called(&WAVENUMBERS)?;
    if k != table.first_of_data() {
        // Beside a time but no energy, k is the energy itself.
        let energy = table.called(&["energy", "e", "ek"])?;
        return Some(vec![Reading::of(table, "k", k), Reading::of(table, "energy", energy)]);
    }
    let has_energy = table.called(&["energy", "e", "ek"]).is_some();
    let is_spectrum = |&column: &usize| {
        let header = table.names().get(column).map_or("", String::as_str);
        let is_other = is_line_spectrum(header) || NO_SPECTRA.iter().any(|word| plain(header).contains(word));
        let is_named_so = !has_energy || plain(header).starts_with('e') || super::station(header).is_some();
        !is_other
            && is_named_so
            && table.column(column).any(f64::is_finite)
            && table.called(&["time", "t"]) != Some(column)
    };
    Some(super::by_position(
        table,
        "k",
        &[k].into_iter().chain((k + 1..table.width()).filter(is_spectrum)).collect::<Vec<_>>(),
    ))
}

/// The abscissa and each quantity that the headers name. None if they name no abscissa.
pub fn by_headers(table: &Table) -> Option<Vec<Reading>> {
    if let Some(found) = line_spectrum(table) {
        return Some(found);
    }
    // No figure has wavelengths, and such a spectrum must not pass for a profile.
    if let Some(wavelengths) = table.called(&["lambda+"]) {
        return Some(vec![Reading::of(table, "k", wavelengths)]);
    }
    let with_quantities = |abscissa: Reading| {
        let mut found = vec![abscissa];
        for name in quantities(&found[0]) {
            let is_free = |reading: &Reading| found.iter().all(|earlier| earlier.columns != reading.columns);
            let first = readings(table, &found[0], name).into_iter().find(is_free);
            found.extend(first);
        }
        found
    };
    // In a table headed `x y`, y is no height.
    let abscissae = abscissae(table)
        .into_iter()
        .filter(|own| !table.has_generic_names() || own.columns[0] == table.first_of_data());
    let all: Vec<Vec<Reading>> = spectra(table).into_iter().chain(abscissae.map(with_quantities)).collect();
    all.iter().find(|found| found.len() > 1).or(all.first()).cloned()
}
