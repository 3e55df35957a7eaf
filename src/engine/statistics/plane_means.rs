//! The rows of `means.csv` at one moment.

use super::NamedValues;
use super::channel::Section;
use crate::engine::measurement::means::{self, FLOW_QUADS, QUADS, ScalarQuad, UW_MODELLED, VW_MODELLED};
use crate::engine::measurement::scalars::{
    PLANE_FLUX, PLANE_MEAN, PLANE_MODELLED_FLUX, PLANE_SUBGRID_FLUX, PLANE_VARIANCE,
};
use crate::engine::measurement::{ColumnName, Measurement};
use crate::engine::member::Member;

/// The quads of `engine/solver/plane_moments.wgsl` in each plane.
struct Moments<'a> {
    member: &'a Member,
    values: &'a [f64],
    /// Only a channel has one.
    section: Option<Section>,
}

impl Moments<'_> {
    fn lane(&self, lane: usize) -> Vec<f64> {
        self.values.chunks(4 * QUADS).map(|plane| plane[lane]).collect()
    }

    /// The upward flux that a wall model carries, from the lane of what the nearer wall takes.
    fn modelled(&self, lane: usize) -> Option<Vec<f64>> {
        let section = self.section.as_ref().filter(|section| section.law.is_some())?;
        Some(section.modelled_flux(&self.lane(lane)).iter().map(|downward| -downward).collect())
    }

    /// In a box they move with the frame of its mean flow.
    fn heights(&self) -> Vec<f64> {
        let spec = &self.member.spec;
        if let Some(section) = &self.section {
            return section.grid.nodes.iter().map(|z| (1.0 + z) * spec.length_unit()).collect();
        }
        let drift = self.member.record.frame[2] * self.member.time();
        spec.coordinates()[2].iter().map(|z| (z + drift).rem_euclid(spec.domain[2])).collect()
    }

    /// None if the case has no such column.
    fn of_flow(&self, column: Measurement) -> Option<Vec<f64>> {
        let Member { spec, record, .. } = self.member;
        let lane = column.lanes.0;
        let held = match column {
            UW_MODELLED => self.modelled(lane)?,
            VW_MODELLED => self.modelled(lane).filter(|_| spec.solver.is_general_channel())?,
            _ => self.lane(lane),
        };
        let is_given = column.is_given_by(spec.model.closure.gives);
        let unit = if is_given { column.unit.convert(1.0, record.velocity_unit, spec.length_unit()) } else { f64::NAN };
        // The first three lanes are the velocity.
        let frame = record.frame.get(lane).copied().unwrap_or_default();
        Some(held.iter().map(|value| value * unit + frame).collect())
    }

    fn of_scalar(&self, index: usize, heights: &[f64]) -> Vec<(Measurement, Vec<f64>)> {
        let member = self.member;
        let lane = |quad: ScalarQuad| 4 * (FLOW_QUADS + quad as usize) + index;
        let unit = member.record.scales[index].unit;
        let flux_unit = unit * member.record.velocity_unit;
        let scaled = |values: Vec<f64>, unit: f64| values.iter().map(|value| value * unit).collect();
        let restored = |(&held, &height): (&f64, &f64)| member.restore_value(index, held, height, member.time());

        let mut columns = vec![
            (PLANE_MEAN, self.lane(lane(ScalarQuad::Mean)).iter().zip(heights).map(restored).collect()),
            (PLANE_VARIANCE, scaled(self.lane(lane(ScalarQuad::Variance)), unit * unit)),
            (PLANE_FLUX, scaled(self.lane(lane(ScalarQuad::Flux)), flux_unit)),
            (PLANE_SUBGRID_FLUX, scaled(self.lane(lane(ScalarQuad::SubgridFlux)), flux_unit)),
        ];
        if let Some(modelled) = self.modelled(lane(ScalarQuad::WallFlux)) {
            columns.push((PLANE_MODELLED_FLUX, scaled(modelled, flux_unit)));
        }
        columns
    }
}

/// A row for each plane, from the lowest up.
pub fn mean_rows(member: &Member, values: &[f64]) -> Vec<NamedValues> {
    let moments = Moments { member, values, section: member.spec.is_channel().then(|| Section::new(member)) };
    let heights = moments.heights();
    let mut columns: Vec<(ColumnName, Vec<f64>)> = Vec::new();
    columns.push((means::TIME.into(), vec![member.time(); heights.len()]));
    columns.push((means::Z.into(), heights.clone()));
    for &column in means::ALL.iter().filter(|column| column.lanes.1 > 0) {
        columns.extend(moments.of_flow(column).map(|values| (column.into(), values)));
    }
    for (index, scalar) in member.spec.scalars.iter().enumerate() {
        for (column, values) in moments.of_scalar(index, &heights) {
            columns.push((column.of(&scalar.name), values));
        }
    }

    let mut planes: Vec<usize> = (0..heights.len()).collect();
    planes.sort_by(|&first, &second| heights[first].total_cmp(&heights[second]));
    let row = |plane: usize| columns.iter().map(|(name, values)| (name.clone(), values[plane])).collect();
    planes.into_iter().map(row).collect()
}
