//! The statistics that a case takes only if it asks for them: histograms, correlations and two-dimensional spectra.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::Spec;
use super::variables::{Variable, Viewed};
use crate::engine::structure::{CountedLane, Counting, Sampling};

/// The heights at which a channel is sampled unless its case names some, over δ.
const USUAL_PLANES: [f64; 3] = [0.1, 0.5, 1.0];

#[derive(Clone, Debug, PartialEq, Deserialize)]
pub struct Histograms {
    pub variables: Vec<String>,
    pub bins: u32,
    /// So many standard deviations on either side of the mean, for a variable that has no range.
    pub span: f64,
    /// The edges of the bins of some variables or groups, in the case's units.
    pub ranges: BTreeMap<String, [f64; 2]>,
}

impl Histograms {
    pub fn range_of(&self, variable: &Variable) -> Option<[f64; 2]> {
        self.ranges.get(&variable.name).or(self.ranges.get(variable.group)).copied()
    }
}

impl Spec {
    /// The variables of its histograms.
    pub fn counted_variables(&self) -> Vec<Variable> {
        let histograms = self.statistics.histograms.as_ref();
        histograms.map_or_else(Vec::new, |histograms| self.chosen_variables(&histograms.variables))
    }

    fn has_sampling(&self) -> bool {
        let statistics = &self.statistics;
        statistics.histograms.is_some() || statistics.correlations || statistics.spectra_2d
    }

    /// The planes of a channel's grid that are nearest to those which it asks for, in order and each once.
    fn sampled_planes(&self) -> Vec<u32> {
        if !self.is_channel() || !self.has_sampling() {
            return Vec::new();
        }
        let [_, _, heights] = self.coordinates();
        let usual = USUAL_PLANES.map(|share| share * self.depth());
        let nearest = |wanted: &f64| {
            // Of two that are as near but for round-off, the lower is taken.
            let distance = |plane: &usize| (heights[*plane] - wanted * (1.0 - 1e-9)).abs();
            (0..heights.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).map(|plane| plane as u32)
        };
        let mut planes: Vec<u32> =
            self.statistics.planes.as_deref().unwrap_or(&usual).iter().filter_map(nearest).collect();
        planes.sort_unstable();
        planes.dedup();
        planes
    }

    /// The height of each plane in which a channel is sampled. A box is sampled as a whole, and has one NaN.
    pub fn sampled_heights(&self) -> Vec<f64> {
        if !self.is_channel() {
            return vec![f64::NAN];
        }
        let [_, _, heights] = self.coordinates();
        self.sampled_planes().into_iter().map(|plane| heights[plane as usize]).collect()
    }

    fn counting(&self) -> Option<Counting> {
        let bins = self.statistics.histograms.as_ref()?.bins;
        let layout = self.view_layout();
        let lane_of = |variable: &Variable| match variable.field {
            Viewed::Scalar(index) => CountedLane::OfScalars(index),
            field => CountedLane::OfView(field.first_lane(&layout) + variable.component),
        };
        let lanes: Vec<CountedLane> = self.counted_variables().iter().map(lane_of).collect();
        (!lanes.is_empty()).then_some(Counting { bins, lanes })
    }

    pub(super) fn sampling(&self) -> Sampling {
        Sampling {
            planes: self.sampled_planes(),
            counting: self.counting(),
            has_correlations: self.statistics.correlations,
            has_plane_spectra: self.statistics.spectra_2d,
        }
    }

    /// For each of these statistics that it takes, its name and a text of all that gives its sums their meaning.
    pub fn sampling_marks(&self) -> BTreeMap<String, String> {
        let planes = self.sampled_planes();
        let mut marks = BTreeMap::new();
        if let Some(histograms) = &self.statistics.histograms {
            let counted = self.counted_variables();
            let variables: Vec<_> =
                counted.iter().map(|variable| (&variable.name, histograms.range_of(variable))).collect();
            let mark = format!("{planes:?} {} {} {variables:?}", histograms.bins, histograms.span);
            marks.insert(Sampling::HISTOGRAMS.to_owned(), mark);
        }
        if self.statistics.correlations {
            marks.insert(Sampling::CORRELATIONS.to_owned(), format!("{planes:?}"));
        }
        if self.statistics.spectra_2d {
            marks.insert(Sampling::PLANE_SPECTRA.to_owned(), format!("{planes:?}"));
        }
        marks
    }
}
