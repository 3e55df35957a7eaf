//! The planes that a run writes at its output times, in the case's units and at the grid's points.

use std::path::Path;

use crate::engine::field::Volume;
use crate::engine::member::Member;
use crate::engine::transfer;
use crate::error::Result;
use crate::files::results::planes;
use crate::gpu::{Array, Machine};

/// Writes the planes of the member with this index, from the arrays of `solver::probes::cut`.
pub fn write(machine: &Machine, arrays: &[Array], index: usize, member: &Member, folder: &Path) -> Result<()> {
    let (spec, time) = (&member.case.spec, member.time());
    for (number, (array, (normal, place))) in arrays.iter().zip(spec.planes()).enumerate() {
        let lanes = if spec.scalars.is_empty() { 3 } else { 4 + spec.scalars.len() };
        let restore = |(lane, held): (usize, Volume)| {
            let held = match lane < 3 && lane != normal && spec.stagger() > 0.0 {
                true => {
                    held.interpolated(lane, spec.size()[lane], -spec.stagger() / f64::from(spec.grid[lane]), |_| 1.0)
                }
                false => held,
            };
            let held = held.drifted([0, 1, 2].map(|axis| if axis == normal { 0.0 } else { member.drift()[axis] }));
            let heights = if normal == 2 { vec![place] } else { spec.coordinates()[2].clone() };
            let Some(scalar) = lane.checked_sub(4) else {
                return held.scaled(member.record.velocity_unit, member.record.frame[lane]);
            };
            let background: Vec<f64> =
                heights.iter().map(|&height| member.restore_value(scalar, 0.0, height, time)).collect();
            held.scaled(member.record.scales[scalar].unit, 0.0).plus_profile(&background)
        };
        let held = transfer::download(machine, array, &[(index, 1.0)], 0..lanes)?.remove(0);
        let parts: Vec<Volume> = held.into_iter().enumerate().filter(|(lane, _)| *lane != 3).map(restore).collect();
        planes::write(folder, [number, member.record.plane_times.len() - 1], &parts, spec.precision)?;
    }
    planes::write_index(folder, &spec.planes(), &member.record.plane_times)
}
