//! The scalars as a part. Their fields lie beside the velocity in the solver's state, and pass through its transforms.

use super::{Cells, Part, layout_of};
use crate::engine::control::DataLayout;
use crate::engine::measurement::scalars::{HISTORY, PRODUCTION};
use crate::engine::member::{Member, Totals};
use crate::engine::shared_struct::{reals_of, shared_struct};
use crate::engine::spec::MOST_SCALARS;

/// The largest D dt/δ² in a channel, and D k_min² dt in a box with a mean gradient. Diffusion is stable at any step
/// there, but the largest scales would be wrong at a longer one.
const CHANNEL_CONDUCTION_NUMBER: f64 = 0.01;
const BOX_CONDUCTION_NUMBER: f64 = 0.1;

shared_struct! {
    ScalarData {
        diffusivities: [f64; MOST_SCALARS],
        /// In a channel the gradient is that of the line between the wall values.
        gradients: [[f64; 3]; MOST_SCALARS],
        sources: [f64; MOST_SCALARS],
        flux_factors: [f64; MOST_SCALARS],
        scalar_units: [f64; MOST_SCALARS],
    }
}

pub struct ScalarsPart;

impl Part for ScalarsPart {
    fn layout(&self) -> DataLayout {
        layout_of!(ScalarData)
    }

    fn data(&self, member: &Member) -> Vec<f64> {
        let mut data = ScalarData::default();
        for (index, scale) in member.record.scales.iter().enumerate() {
            data.diffusivities[index] = member.diffusivity(index);
            data.gradients[index] = member.mean_gradient(index).map(|part| part / scale.unit);
            data.sources[index] = member.source(index) / scale.unit;
            data.flux_factors[index] = member.spec.scalars[index].flux_factor;
            data.scalar_units[index] = scale.unit;
        }
        reals_of(&data)
    }

    fn least_rate(&self, member: &Member) -> f64 {
        let rate = |index: usize| {
            if member.spec.is_channel() {
                member.cfl() * member.diffusivity(index) / CHANNEL_CONDUCTION_NUMBER
            } else if member.mean_gradient(index) != [0.0; 3] {
                member.cfl() * member.diffusivity(index) / BOX_CONDUCTION_NUMBER
            } else {
                0.0
            }
        };
        // Buoyant fluid at rest must not fall through a cell within one step.
        let falling = 2.0 * member.free_fall() / member.spec.mesh().finest_spacing().sqrt();
        (0..member.record.scales.len()).map(rate).fold(falling, f64::max)
    }

    fn measure(&self, member: &Member, totals: &Totals) -> Cells {
        let time = member.time_of(totals.clock);
        let mut cells = Cells::new();
        for (index, scalar) in member.spec.scalars.iter().enumerate() {
            for &column in HISTORY.iter().filter(|&&column| column != PRODUCTION || !member.spec.is_channel()) {
                let value = member.measured_scalar((column, index), [totals.flow, totals.scalars], time);
                cells.push((column.of(&scalar.name), value));
            }
        }
        cells
    }
}
