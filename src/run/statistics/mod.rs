//! Turns the device's samples and averages into the tables and figures of a result folder.

mod channel;
mod scalars;
mod section;

use std::collections::HashMap;

use super::member::Member;
use crate::closure::stretched_vortex::modelled_spectrum;
use crate::measurement::history;
use crate::output::{Sheet, files};
use crate::solver::observe::{self, BATCHES};

/// The small arrays of one member, under the observer's names.
#[derive(Clone, Default)]
pub struct Readings {
    pub samples: HashMap<&'static str, Vec<f64>>,
    /// Each with the quads in a row of its sample.
    pub averages: HashMap<&'static str, (usize, Vec<f64>)>,
}

impl Readings {
    /// Empty if the case has none of that name.
    fn sample(&self, name: &str) -> &[f64] {
        self.samples.get(name).map_or(&[], Vec::as_slice)
    }
}

#[derive(Default)]
pub struct Statistics {
    pub sheets: Vec<(&'static str, Sheet)>,
    pub figures: Vec<(String, f64)>,
    /// What is wrong with the flow itself.
    pub fault: Option<String>,
    /// Why the averages need more time.
    pub doubts: Vec<String>,
}

/// The means of one sample over consecutive spans of time, each with its duration.
pub struct Batches(Vec<(f64, Vec<f64>)>);

impl Batches {
    /// Neighbouring batches of the device are joined, which leaves 8 to 16. Without samples, the present stands in.
    fn read(member: &Member, readings: &Readings, name: &str) -> Self {
        let spans = |name: &str| -> Vec<Vec<f64>> {
            let Some((width, sums)) = readings.averages.get(name) else { return Vec::new() };
            let row = 4 * width;
            let span = |first: usize| {
                let slots = sums.chunks(row * (BATCHES as usize + 1));
                slots
                    .flat_map(|slots| {
                        (0..row).map(move |lane| slots[first * row + lane] + slots[(first + 1) * row + lane])
                    })
                    .collect()
            };
            (0..BATCHES as usize).step_by(2).map(span).collect()
        };
        if member.clock().samples == 0 {
            return Self(vec![(1.0, readings.sample(name).to_vec())]);
        }
        let spans = spans(observe::WEIGHTS).into_iter().zip(spans(name)).filter(|(weight, _)| weight[0] > 0.0);
        Self(spans.map(|(weight, sums)| (weight[0], sums.iter().map(|sum| sum / weight[0]).collect())).collect())
    }

    /// The values of `other` after its own, in each span.
    fn joined(mut self, other: Self) -> Self {
        self.0.iter_mut().zip(other.0).for_each(|((_, own), (_, more))| own.extend(more));
        self
    }

    fn mean(&self) -> Vec<f64> {
        let total: f64 = self.0.iter().map(|(weight, _)| weight).sum();
        let count = self.0.first().map_or(0, |(_, values)| values.len());
        (0..count)
            .map(|lane| self.0.iter().map(|(weight, values)| weight * values[lane]).sum::<f64>() / total)
            .collect()
    }

    /// The standard error of each value that `derive` makes of the means. With one batch they are NaN.
    fn errors(&self, derive: impl Fn(&[f64]) -> Vec<f64>) -> Vec<f64> {
        let derived = Self(self.0.iter().map(|(weight, values)| (*weight, derive(values))).collect());
        let mean = derived.mean();
        let squared = |(weight, values): &(f64, Vec<f64>)| {
            (*weight, values.iter().zip(&mean).map(|(value, mean)| (value - mean).powi(2)).collect())
        };
        let spread = Self(derived.0.iter().map(squared).collect()).mean();
        spread
            .iter()
            .map(|spread| if self.0.len() > 1 { (spread / (self.0.len() - 1) as f64).sqrt() } else { f64::NAN })
            .collect()
    }
}

/// (k, E, part) from the quads of the shells and the sums behind the modelled spectrum.
fn spectrum(member: &Member, shells: &[f64], subgrid: &[f64]) -> Vec<[f64; 3]> {
    let (spec, square) = (&member.case.spec, member.record.velocity_unit.powi(2));
    let mut energies: Vec<f64> = shells.iter().step_by(4).copied().collect();
    energies[0] += member.frame_energy() / square;
    // Shell 0 is the mean flow, which is left out where it is only round-off.
    let first = usize::from(energies[0] <= 1e-9 * energies.iter().sum::<f64>());
    let resolved = (first..energies.len()).map(|shell| [shell as f64, energies[shell], 0.0]);
    let modelled = modelled_spectrum(subgrid, member.case.model.cutoff(spec.scaled_spacing()))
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

/// The rows that a box which has just been measured adds to its spectra.
pub fn present_rows(member: &Member, readings: &Readings) -> Vec<Vec<(String, f64)>> {
    let row = |[k, energy, part]: [f64; 3]| {
        let cells = [("time", member.time()), ("k", k), ("energy", energy), ("part", part)];
        let of_scalars = scalars::spectrum_cells(member, [k, part], readings.sample(observe::SCALAR_SHELLS), "");
        cells.into_iter().map(|(name, value)| (name.to_owned(), value)).chain(of_scalars).collect()
    };
    present_spectrum(member, readings).into_iter().map(row).collect()
}

fn forced(member: &Member, readings: &Readings) -> Statistics {
    let read = |name| Batches::read(member, readings, name);
    let (shells, totals) = (read(observe::SHELLS), read(observe::TOTALS));
    let scale = member.record.velocity_unit.powi(2) * member.case.spec.length_unit();
    let errors = shells.errors(|quads| quads.iter().step_by(4).map(|energy| energy * scale).collect());
    let (mut sheet, variances) = (Sheet::default(), read(observe::SCALAR_SHELLS));
    let variances = [(variances.mean(), ""), (variances.errors(<[f64]>::to_vec), "_error")];
    for [k, energy, part] in spectrum(member, &shells.mean(), &read(observe::SUBGRID_SPECTRUM).mean()) {
        let error = if part == 0.0 { errors[(k * member.case.spec.length_unit()).round() as usize] } else { f64::NAN };
        let cells = [("k", k), ("energy", energy), ("energy_error", error), ("part", part)];
        let of_scalars =
            variances.iter().flat_map(|(quads, suffix)| scalars::spectrum_cells(member, [k, part], quads, suffix));
        sheet.push(cells.into_iter().map(|(name, value)| (name.to_owned(), value)).chain(of_scalars));
    }
    let derive = |totals: &[f64]| {
        let value = |column| member.measured(column, totals, member.clock());
        vec![value(history::ENERGY), value(history::DISSIPATION) + value(history::SUBGRID_DISSIPATION)]
    };
    let figures = with_errors(&["mean_energy", "mean_dissipation"], derive(&totals.mean()), totals.errors(derive));
    Statistics { sheets: vec![(files::MEAN_SPECTRUM, sheet)], figures, ..Statistics::default() }
}

fn with_errors(names: &[impl AsRef<str>], values: Vec<f64>, errors: Vec<f64>) -> Vec<(String, f64)> {
    let pair =
        |((name, value), error): ((&str, f64), f64)| [(name.to_owned(), value), (format!("{name}_error"), error)];
    names.iter().map(AsRef::as_ref).zip(values).zip(errors).flat_map(pair).collect()
}

/// The time averages of a member that has just been measured.
pub fn averages(member: &Member, readings: &Readings) -> Statistics {
    let read = |name| Batches::read(member, readings, name);
    let mut statistics = match (readings.samples.contains_key(observe::PROFILES), member.case.spec.forcing) {
        (true, _) => channel::statistics(member, &read(observe::PROFILES), &read(observe::LINE_SPECTRA).mean()),
        (false, Some(_)) => forced(member, readings),
        (false, None) => return Statistics::default(),
    };
    scalars::add_averages(member, readings, &mut statistics);
    let averaged = if member.clock().samples == 0 {
        0.0
    } else {
        member.time() - member.record.statistics_start.max(member.record.averaging_since)
    };
    statistics.figures.push(("averaged_time".to_owned(), averaged));
    statistics
}
