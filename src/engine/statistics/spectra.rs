//! The shell spectra of a box, at present and averaged over time.

use super::batches::Batches;
use super::{NamedValues, Readings};
use crate::engine::closure::vortex_spectrum::modelled_spectrum;
use crate::engine::measurement::scalars::SPECTRUM;
use crate::engine::measurement::spectra::{
    ENERGY, ENERGY_HORIZONTAL, ENERGY_VERTICAL, FLUX, K, PART, SUBGRID_FLUX, TIME,
};
use crate::engine::measurement::{ColumnName, Measurement};
use crate::engine::member::Member;
use crate::engine::results::Table;
use crate::engine::solver::observe::{self, SHELL_OFFSET};

/// A mean flow with no more than this share of the energy is only round-off.
const ROUND_OFF_SHARE: f64 = 1e-9;

/// A point of a spectrum, in the case's units.
struct SpectrumPoint {
    k: f64,
    energy: f64,
    /// The shell that it stands for. A point of the closure's modelled spectrum has none.
    shell: Option<usize>,
}

impl SpectrumPoint {
    /// The column `part` is 0 for a resolved point and 1 for a modelled one.
    fn part(&self) -> f64 {
        if self.shell.is_some() { 0.0 } else { 1.0 }
    }
}

/// A further column of the spectra, with a value for each resolved shell.
struct ShellColumn {
    column: Measurement,
    values: Vec<f64>,
}

/// The first lane of each quad, times `unit`.
fn first_lanes(quads: &[f64], unit: f64) -> Vec<f64> {
    quads.iter().step_by(4).map(|value| value * unit).collect()
}

/// The resolved spectrum from the quads of the shells, and then the modelled one from the averages behind it.
fn energy_spectrum(member: &Member, shells: &[f64], subgrid_averages: &[f64]) -> Vec<SpectrumPoint> {
    let spec = &member.spec;
    let energy_unit = member.record.velocity_unit.powi(2);
    let in_case_units = |k: f64, energy: f64, shell: Option<usize>| SpectrumPoint {
        k: k / spec.length_unit(),
        energy: energy * energy_unit * spec.length_unit(),
        shell,
    };

    let mut energies = first_lanes(shells, 1.0);
    energies[0] += member.frame_energy() / energy_unit;
    // Shell 0 is the mean flow, which is left out where it is only round-off. In a spectrum along one direction,
    // shell 0 has eddies too.
    let omits_mean = !spec.is_anisotropic() && energies[0] <= ROUND_OFF_SHARE * energies.iter().sum::<f64>();

    let mut points = Vec::new();
    for (shell, &energy) in energies.iter().enumerate().skip(usize::from(omits_mean)) {
        points.push(in_case_units(shell as f64, energy, Some(shell)));
    }
    let cutoff = spec.model.cutoff(spec.mesh().spacing());
    for [k, energy] in modelled_spectrum(subgrid_averages, cutoff) {
        points.push(in_case_units(k, energy, None));
    }
    points
}

/// The rate at which the shells up to each one lose energy to the closure, plus so much of that to advection.
fn energy_flux(member: &Member, transfers: &[f64], advection_weight: f64) -> Vec<f64> {
    let power_unit = member.record.velocity_unit.powi(3) / member.spec.length_unit();
    let mut flux = 0.0;
    let mut fluxes = Vec::new();
    for &[by_advection, by_closure, _, _] in transfers.as_chunks().0 {
        flux += -(advection_weight * by_advection + by_closure) * power_unit;
        fluxes.push(flux);
    }
    fluxes
}

/// The spectrum against |kz| in so many shells, from the energy in each plane of modes.
fn vertical_spectrum(member: &Member, plane_energies: &[f64], shells: usize) -> Vec<f64> {
    let lowest_wavenumber = member.spec.mesh().lowest_wavenumbers()[2];
    let mut spectrum = vec![0.0; shells];
    for (plane, energy) in plane_energies.iter().enumerate() {
        // The upper half of the planes holds the negative wavenumbers.
        let mode = plane.min(plane_energies.len() - plane);
        let shell = (mode as f64 * lowest_wavenumber + SHELL_OFFSET) as usize;
        if let Some(sum) = spectrum.get_mut(shell) {
            *sum += energy;
        }
    }
    spectrum
}

/// The flux of energy through each shell, and with rotation or buoyancy its directional spectra. `quads_of` gives the
/// quads under one of the observer's names.
fn further_columns(member: &Member, quads_of: impl Fn(&str) -> Vec<f64>) -> Vec<ShellColumn> {
    let spec = &member.spec;
    let transfers = quads_of(observe::TRANSFERS);
    let mut columns = vec![
        ShellColumn { column: FLUX, values: energy_flux(member, &transfers, 1.0) },
        ShellColumn { column: SUBGRID_FLUX, values: energy_flux(member, &transfers, 0.0) },
    ];
    if spec.is_anisotropic() {
        let speed = member.record.velocity_unit;
        let spectrum_unit = speed * speed * spec.length_unit();
        let mut horizontal = first_lanes(&quads_of(observe::HORIZONTAL_SHELLS), spectrum_unit);
        let plane_energies = first_lanes(&quads_of(observe::PLANE_ENERGIES), spectrum_unit);
        let mut vertical = vertical_spectrum(member, &plane_energies, horizontal.len());

        let of_frame = member.frame_energy() * spec.length_unit();
        horizontal[0] += of_frame;
        vertical[0] += of_frame;
        columns.push(ShellColumn { column: ENERGY_HORIZONTAL, values: horizontal });
        columns.push(ShellColumn { column: ENERGY_VERTICAL, values: vertical });
    }
    columns
}

/// The cells of those columns in the row of `point`.
fn further_cells(point: &SpectrumPoint, columns: &[ShellColumn]) -> NamedValues {
    let mut cells = Vec::new();
    for ShellColumn { column, values } in columns {
        let value = point.shell.and_then(|shell| values.get(shell).copied());
        cells.push((ColumnName::from(*column), value.unwrap_or(f64::NAN)));
    }
    cells
}

/// Each scalar's cell in the row of `point`. The quad of a shell has a lane for each scalar.
fn scalar_cells(member: &Member, point: &SpectrumPoint, shells: &[f64]) -> NamedValues {
    let spec = &member.spec;
    let mut cells = Vec::new();
    for (index, (scalar, scale)) in spec.scalars.iter().zip(&member.record.scales).enumerate() {
        let variance = match point.shell {
            None => f64::NAN,
            // The mean is no part of the variance.
            Some(0) => 0.0,
            Some(shell) => shells[4 * shell + index] * scale.unit * scale.unit,
        };
        cells.push((SPECTRUM.of(&scalar.name), SPECTRUM.unit.convert(variance, 1.0, spec.length_unit())));
    }
    cells
}

fn present_points(member: &Member, readings: &Readings) -> Vec<SpectrumPoint> {
    let Some(shells) = readings.samples.get(observe::SHELLS) else { return Vec::new() };
    energy_spectrum(member, shells, readings.sample(observe::SUBGRID_SPECTRUM))
}

/// (k, E, part) of a box that has just been measured. A channel has none.
pub fn present_spectrum(member: &Member, readings: &Readings) -> Vec<[f64; 3]> {
    present_points(member, readings).iter().map(|point| [point.k, point.energy, point.part()]).collect()
}

/// The rows that a box which has just been measured adds to its spectra.
pub fn present_rows(member: &Member, readings: &Readings) -> Vec<NamedValues> {
    let columns = further_columns(member, |name| readings.sample(name).to_vec());
    let mut rows = Vec::new();
    for point in present_points(member, readings) {
        let mut row: NamedValues = vec![
            (TIME.into(), member.time()),
            (K.into(), point.k),
            (ENERGY.into(), point.energy),
            (PART.into(), point.part()),
        ];
        row.extend(further_cells(&point, &columns));
        row.extend(scalar_cells(member, &point, readings.sample(observe::SCALAR_SHELLS)));
        rows.push(row);
    }
    rows
}

/// The time average of the spectra, with standard errors.
pub fn mean_spectrum(member: &Member, readings: &Readings) -> Table {
    let read = |name: &str| Batches::read(member, readings, name);
    let shells = read(observe::SHELLS);
    let spectrum_unit = member.record.velocity_unit.powi(2) * member.spec.length_unit();
    let energy_errors = shells.errors(|quads| first_lanes(quads, spectrum_unit));

    let scalar_shells = read(observe::SCALAR_SHELLS);
    let scalar_means = scalar_shells.mean();
    let scalar_errors = scalar_shells.errors(<[f64]>::to_vec);

    let columns = further_columns(member, |name| {
        let mut means = read(name).mean();
        if member.record.has_short_averages {
            means.fill(f64::NAN);
        }
        means
    });

    let mut table = Table::default();
    for point in energy_spectrum(member, &shells.mean(), &read(observe::SUBGRID_SPECTRUM).mean()) {
        let mut row: NamedValues = vec![
            (K.into(), point.k),
            (ENERGY.into(), point.energy),
            (ENERGY.error(), point.shell.map_or(f64::NAN, |shell| energy_errors[shell])),
            (PART.into(), point.part()),
        ];
        row.extend(further_cells(&point, &columns));
        row.extend(scalar_cells(member, &point, &scalar_means));
        for (name, error) in scalar_cells(member, &point, &scalar_errors) {
            row.push((name.error(), error));
        }
        table.push(row);
    }
    table
}
