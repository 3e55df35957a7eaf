//! The histograms as a part. It acts on nothing, and only gives each member the edges of its bins.

use super::{Cells, Part};
use crate::engine::control::DataLayout;
use crate::engine::member::{Member, Totals};
use crate::engine::structure::Structure;

pub struct HistogramsPart {
    /// A lower and an upper edge for each variable in each region.
    edges: usize,
}

impl HistogramsPart {
    pub fn new(structure: &Structure) -> Option<Self> {
        let variables = structure.sampling.counting.as_ref()?.lanes.len();
        Some(Self { edges: 2 * variables * structure.sampling.regions() as usize })
    }
}

impl Part for HistogramsPart {
    fn layout(&self) -> DataLayout {
        let members = format!("histogram_span: real, histogram_edges: array<real, {}>, ", self.edges);
        DataLayout { members, reals: 1 + self.edges }
    }

    /// Both edges are 0 for a variable whose bins follow its mean and its standard deviation.
    fn data(&self, member: &Member) -> Vec<f64> {
        let histograms = member.spec.statistics.histograms.as_ref().expect("the structure counts");
        let variables = member.spec.counted_variables();
        let mut data = vec![histograms.span];
        for height in member.spec.sampled_heights() {
            for variable in &variables {
                let Some(range) = histograms.range_of(variable) else {
                    data.extend([0.0; 2]);
                    continue;
                };
                let [scale, offset] = member.conversion(variable, height);
                data.extend(range.map(|edge| (edge - offset) / scale));
            }
        }
        data
    }

    fn measure(&self, _member: &Member, _totals: &Totals) -> Cells {
        Cells::new()
    }
}
