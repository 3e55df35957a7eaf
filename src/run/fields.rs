//! The fields that ParaView shows, in the case's units and at their true coordinates.

use super::member::Member;
use crate::field::translate;
use crate::gpu::Shape;
use crate::measurement::tables::VIEWED;
use crate::measurement::{self, Measurement, Unit};
use crate::output::vtk::PointData;

/// From the quads of `solver/view.wgsl`.
pub fn point_data(member: &Member, quads: &[f64]) -> Vec<PointData> {
    let (spec, gives) = (&member.case.spec, member.case.model.closure.gives);
    let (shape, [nx, ny, nz]) = (Shape::new(spec.grid, measurement::quads(VIEWED) as u32), spec.size());
    let gather = |&Measurement { name, unit, lanes: (first, components), given_by, .. }: &Measurement| {
        let scale = unit.convert(1.0, member.record.velocity_unit, spec.length_unit());
        let at = |point: usize, lane: usize| {
            shape.offset([point % nx, point / nx % ny, point / (nx * ny)], lane / 4) + lane % 4
        };
        let value = |index: usize| quads[at(index / components, first + index % components)] * scale;
        let mut values: Vec<f64> = (0..nx * ny * nz * components).map(value).collect();
        // A closure's values are not smooth, and would ring if they were interpolated.
        let drift = member.drift().map(|cells| if given_by.is_empty() { cells } else { cells.round() });
        let views = [([nz * ny, nx, components], 1), ([nz, ny, nx * components], 1), ([nz, ny, nx * components], 0)];
        for ((size, axis), cells) in views.into_iter().zip(drift).filter(|(_, cells)| *cells != 0.0) {
            values = translate(&values, size, axis, cells);
        }
        if (unit, components) == (Unit::Speed, 3) {
            values.iter_mut().zip(member.record.frame.iter().cycle()).for_each(|(value, mean)| *value += mean);
        }
        PointData { name, components, values }
    };
    VIEWED.iter().filter(|viewed| viewed.is_given_by(gives)).map(gather).collect()
}
