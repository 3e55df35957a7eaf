//! Turns the device's samples and averages into the tables and figures of a result folder.

mod boxes;
mod channel;
mod scalars;
mod section;

use std::collections::HashMap;

use super::member::Member;
use crate::engine::results::Table;
use crate::engine::solver::observe::{self, BATCHES};
pub use boxes::{present_rows, present_spectrum, scales};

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

/// The time averages of one member.
#[derive(Default)]
pub struct Averages {
    pub mean_spectrum: Table,
    pub profiles: Table,
    pub budget: Table,
    pub line_spectra: Table,
    pub figures: Vec<(String, f64)>,
    pub doubts: Doubts,
}

#[derive(Default)]
pub struct Doubts {
    /// What is wrong with the flow itself.
    pub of_flow: Option<String>,
    /// Why the averages need more time.
    pub of_averages: Vec<String>,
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

fn with_errors(names: &[impl AsRef<str>], values: Vec<f64>, errors: Vec<f64>) -> Vec<(String, f64)> {
    let pair =
        |((name, value), error): ((&str, f64), f64)| [(name.to_owned(), value), (format!("{name}_error"), error)];
    names.iter().map(AsRef::as_ref).zip(values).zip(errors).flat_map(pair).collect()
}

/// The time averages of a member that has just been measured.
pub fn averages(member: &Member, readings: &Readings) -> Averages {
    let read = |name| Batches::read(member, readings, name);
    let mut statistics = match (readings.samples.contains_key(observe::PROFILES), member.spec.forcing) {
        (true, _) => channel::statistics(member, &read(observe::PROFILES), &read(observe::LINE_SPECTRA).mean()),
        (false, Some(_)) => boxes::forced(member, readings),
        (false, None) => return Averages::default(),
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
