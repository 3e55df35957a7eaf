//! Time averages with standard errors, by the method of batch means.
//!
//! Successive samples of a flow are correlated, but its means over long spans of time hardly are. So the error of an
//! average follows from the spread of those means.

use super::{NamedValues, Readings};
use crate::engine::measurement::ColumnName;
use crate::engine::member::Member;
use crate::engine::solver::observe::{self, BATCHES};
use crate::engine::structure::Sampling;

/// The means of some values over one span of time.
struct TimeSpan {
    duration: f64,
    means: Vec<f64>,
}

/// The means of one sample over consecutive spans of time.
pub struct Batches {
    spans: Vec<TimeSpan>,
}

/// The time integrals of a sample over each span. A span is two neighbouring batches of the device.
fn span_sums(readings: &Readings, name: &str) -> Vec<Vec<f64>> {
    let Some((quads_in_row, sums)) = readings.averages.get(name) else { return Vec::new() };
    let row_length = 4 * quads_in_row;
    let slots_of_row = BATCHES as usize + 1;
    let mut spans = Vec::new();
    for batch in (0..BATCHES as usize).step_by(2) {
        let mut span = Vec::new();
        for slots in sums.chunks(row_length * slots_of_row) {
            for lane in 0..row_length {
                span.push(slots[batch * row_length + lane] + slots[(batch + 1) * row_length + lane]);
            }
        }
        spans.push(span);
    }
    spans
}

impl Batches {
    /// Neighbouring batches of the device are joined, which leaves 8 to 16. Without samples, the present stands in.
    pub fn read(member: &Member, readings: &Readings, name: &str) -> Self {
        let present = || Self { spans: vec![TimeSpan { duration: 1.0, means: readings.sample(name).to_vec() }] };
        if member.clock().samples == 0 {
            return present();
        }
        let weights = Sampling::weights_of(name).unwrap_or(observe::WEIGHTS);
        let mut spans = Vec::new();
        for (weights, sums) in span_sums(readings, weights).iter().zip(span_sums(readings, name)) {
            let duration = weights[0];
            if duration > 0.0 {
                let means = sums.iter().map(|sum| sum / duration).collect();
                spans.push(TimeSpan { duration, means });
            }
        }
        // A statistic that has just joined the run has no sums yet.
        if spans.is_empty() && weights != observe::WEIGHTS { present() } else { Self { spans } }
    }

    /// The values of `other` after its own, in each span.
    pub fn joined(mut self, other: Self) -> Self {
        for (span, other_span) in self.spans.iter_mut().zip(other.spans) {
            span.means.extend(other_span.means);
        }
        self
    }

    /// The means over the last span.
    pub fn latest(&self) -> Option<&[f64]> {
        self.spans.last().map(|span| span.means.as_slice())
    }

    /// The means over all the spans.
    pub fn mean(&self) -> Vec<f64> {
        let total_duration: f64 = self.spans.iter().map(|span| span.duration).sum();
        let lanes = self.spans.first().map_or(0, |span| span.means.len());
        let integral = |lane: usize| self.spans.iter().map(|span| span.duration * span.means[lane]).sum::<f64>();
        (0..lanes).map(|lane| integral(lane) / total_duration).collect()
    }

    /// What `derive` makes of each span's means.
    fn map(&self, derive: impl Fn(&[f64]) -> Vec<f64>) -> Self {
        let spans = self.spans.iter().map(|span| TimeSpan { duration: span.duration, means: derive(&span.means) });
        Self { spans: spans.collect() }
    }

    /// The standard error of each value that `derive` makes of the means. With one span they are NaN.
    pub fn errors(&self, derive: impl Fn(&[f64]) -> Vec<f64>) -> Vec<f64> {
        let derived = self.map(derive);
        let means = derived.mean();
        let squared_departures =
            derived.map(|values| values.iter().zip(&means).map(|(value, mean)| (value - mean).powi(2)).collect());
        let variances = squared_departures.mean();
        let count = self.spans.len();
        if count <= 1 {
            return vec![f64::NAN; variances.len()];
        }
        variances.iter().map(|variance| (variance / (count - 1) as f64).sqrt()).collect()
    }

    /// As `figures_with_errors`, where `derive` gives the names too.
    pub fn named_figures(&self, derive: impl Fn(&[f64]) -> NamedValues) -> NamedValues {
        let names: Vec<ColumnName> = derive(&self.mean()).into_iter().map(|(name, _)| name).collect();
        self.figures_with_errors(&names, |values| derive(values).into_iter().map(|(_, value)| value).collect())
    }

    /// The figures that `derive` makes of the means, under these names. Each is followed by its standard error.
    pub fn figures_with_errors(&self, names: &[ColumnName], derive: impl Fn(&[f64]) -> Vec<f64>) -> NamedValues {
        let values = derive(&self.mean());
        let errors = self.errors(derive);
        let mut figures = Vec::new();
        for ((name, value), error) in names.iter().zip(values).zip(errors) {
            figures.push((name.clone(), value));
            figures.push((name.error(), error));
        }
        figures
    }
}
