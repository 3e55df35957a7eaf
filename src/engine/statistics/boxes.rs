//! The spectra and the time averages of a box.

use super::{Averages, Batches, Readings, scalars, with_errors};
use crate::engine::closure::vortex_spectrum::modelled_spectrum;
use crate::engine::measurement::history::*;
use crate::engine::member::Member;
use crate::engine::results::Table;
use crate::engine::solver::observe::{self, SHELL_OFFSET};

type Row = Vec<(String, f64)>;

/// (k, E, part) from the quads of the shells and the sums behind the modelled spectrum.
fn spectrum(member: &Member, shells: &[f64], subgrid: &[f64]) -> Vec<[f64; 3]> {
    let (spec, square) = (&member.spec, member.record.velocity_unit.powi(2));
    let mut energies: Vec<f64> = shells.iter().step_by(4).copied().collect();
    energies[0] += member.frame_energy() / square;
    // Shell 0 is the mean flow, which is left out where it is only round-off. Along one direction, shell 0 has eddies too.
    let first = usize::from(!spec.is_anisotropic() && energies[0] <= 1e-9 * energies.iter().sum::<f64>());
    let resolved = (first..energies.len()).map(|shell| [shell as f64, energies[shell], 0.0]);
    let modelled = modelled_spectrum(subgrid, member.spec.model.cutoff(spec.mesh().spacing()))
        .into_iter()
        .map(|[k, energy]| [k, energy, 1.0]);
    resolved
        .chain(modelled)
        .map(|[k, energy, part]| [k / spec.length_unit(), energy * square * spec.length_unit(), part])
        .collect()
}

/// (k, E, part) of a box that has just been measured. A channel has none.
pub fn present_spectrum(member: &Member, readings: &Readings) -> Vec<[f64; 3]> {
    let Some(shells) = readings.samples.get(observe::SHELLS) else { return Vec::new() };
    spectrum(member, shells, readings.sample(observe::SUBGRID_SPECTRUM))
}

/// The flux of energy through each shell, and with rotation or buoyancy its directional spectra. `sample` gives the quads.
fn further_columns(member: &Member, sample: impl Fn(&str) -> Vec<f64>) -> Vec<(&'static str, Vec<f64>)> {
    let (spec, speed) = (&member.spec, member.record.velocity_unit);
    let [power, density] = [speed.powi(3) / spec.length_unit(), speed * speed * spec.length_unit()];
    let lost = |advected: f64| -> Vec<f64> {
        let rates = sample(observe::TRANSFERS)
            .chunks(4)
            .map(|quad| -(advected * quad[0] + quad[1]) * power)
            .collect::<Vec<_>>();
        rates.into_iter().scan(0.0, |sum, rate| Some(std::mem::replace(sum, *sum + rate) + rate)).collect()
    };
    let mut columns = vec![("flux", lost(1.0)), ("subgrid_flux", lost(0.0))];
    if spec.is_anisotropic() {
        let [mut horizontal, planes] = [observe::HORIZONTAL_SHELLS, observe::PLANE_ENERGIES]
            .map(|name| sample(name).iter().step_by(4).map(|energy| energy * density).collect::<Vec<f64>>());
        let mut vertical = vec![0.0; horizontal.len()];
        for (plane, energy) in planes.iter().enumerate() {
            let shell =
                (plane.min(planes.len() - plane) as f64 * spec.mesh().lowest_wavenumbers()[2] + SHELL_OFFSET) as usize;
            vertical.get_mut(shell).into_iter().for_each(|sum| *sum += energy);
        }
        for spectrum in [&mut horizontal, &mut vertical] {
            spectrum[0] += member.frame_energy() * spec.length_unit();
        }
        columns.extend([("energy_horizontal", horizontal), ("energy_vertical", vertical)]);
    }
    columns
}

/// The cells of those columns in the row with this k and part.
fn further_cells(member: &Member, [k, part]: [f64; 2], columns: &[(&str, Vec<f64>)]) -> Row {
    let shell = (k * member.spec.length_unit()).round() as usize;
    let cell = |values: &Vec<f64>| values.get(shell).copied().filter(|_| part == 0.0).unwrap_or(f64::NAN);
    columns.iter().map(|(name, values)| ((*name).to_owned(), cell(values))).collect()
}

/// The rows that a box which has just been measured adds to its spectra.
pub fn present_rows(member: &Member, readings: &Readings) -> Vec<Row> {
    let columns = further_columns(member, |name| readings.sample(name).to_vec());
    let row = |[k, energy, part]: [f64; 3]| {
        let cells = [("time", member.time()), ("k", k), ("energy", energy), ("part", part)]
            .map(|(name, value)| (name.to_owned(), value));
        let of_scalars = scalars::spectrum_cells(member, [k, part], readings.sample(observe::SCALAR_SHELLS), "");
        [cells.to_vec(), further_cells(member, [k, part], &columns), of_scalars].concat()
    };
    present_spectrum(member, readings).into_iter().map(row).collect()
}

/// The scales of a box's turbulence at its last measurement, as figures of its summary.
pub fn scales(member: &Member) -> Row {
    let spec = &member.spec;
    if spec.is_channel() {
        return Vec::new();
    }
    let highest = std::f64::consts::PI / spec.spacing().into_iter().fold(0.0, f64::max);
    let columns = [KOLMOGOROV_LENGTH, TAYLOR_REYNOLDS, INTEGRAL_SCALE, DERIVATIVE_SKEWNESS, DERIVATIVE_FLATNESS];
    let figures = columns.map(|column| (column.name, member.latest.last(column.name)));
    figures
        .into_iter()
        .chain([("resolution", highest * figures[0].1)])
        .map(|(name, value)| (name.to_owned(), value))
        .collect()
}

pub fn forced(member: &Member, readings: &Readings) -> Averages {
    let read = |name: &str| Batches::read(member, readings, name);
    let (shells, totals, is_short) = (read(observe::SHELLS), read(observe::TOTALS), member.record.has_short_averages);
    let scale = member.record.velocity_unit.powi(2) * member.spec.length_unit();
    let errors = shells.errors(|quads| quads.iter().step_by(4).map(|energy| energy * scale).collect());
    let (mut sheet, variances) = (Table::default(), read(observe::SCALAR_SHELLS));
    let variances = [(variances.mean(), ""), (variances.errors(<[f64]>::to_vec), "_error")];
    let columns = further_columns(member, |name| {
        read(name).mean().iter().map(|&value| if is_short { f64::NAN } else { value }).collect()
    });
    for [k, energy, part] in spectrum(member, &shells.mean(), &read(observe::SUBGRID_SPECTRUM).mean()) {
        let error = if part == 0.0 { errors[(k * member.spec.length_unit()).round() as usize] } else { f64::NAN };
        let cells = [("k", k), ("energy", energy), ("energy_error", error), ("part", part)]
            .map(|(name, value)| (name.to_owned(), value));
        let of_scalars =
            variances.iter().flat_map(|(quads, suffix)| scalars::spectrum_cells(member, [k, part], quads, suffix));
        sheet.push(cells.into_iter().chain(further_cells(member, [k, part], &columns)).chain(of_scalars));
    }
    let derive = |totals: &[f64]| {
        let value = |column| member.measured(column, totals, member.clock());
        vec![
            value(ENERGY),
            value(DISSIPATION) + value(SUBGRID_DISSIPATION),
            if is_short { f64::NAN } else { value(POWER) },
        ]
    };
    let mut figures =
        with_errors(&["mean_energy", "mean_dissipation", "mean_power"], derive(&totals.mean()), totals.errors(derive));
    if member.spec.solver.explicit_filter().is_some() && !is_short {
        // The averages of the transfers, unlike that of the drain's own lane, are in the checkpoints of 0.2.0 too.
        let transfers = read(observe::TRANSFERS);
        let power = member.record.velocity_unit.powi(3) / member.spec.length_unit();
        let drain = |quads: &[f64]| vec![-power * quads.iter().step_by(4).sum::<f64>()];
        figures.extend(with_errors(&["mean_filter_dissipation"], drain(&transfers.mean()), transfers.errors(drain)));
    }
    Averages { mean_spectrum: sheet, figures, ..Averages::default() }
}
