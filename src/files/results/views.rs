//! The fields that ParaView shows, in the case's units and at their true coordinates.

use std::path::Path;

use crate::engine::field::Volume;
use crate::engine::measurement::tables::VIEWED;
use crate::engine::measurement::{Measurement, Unit};
use crate::engine::member::Member;
use crate::engine::solver::Transfer;
use crate::engine::transfer;
use crate::error::Result;
use crate::files::results::vtk;
use crate::gpu::Machine;

/// Writes the file of the member with this index, from the quads of `solver/view.wgsl` and of the scalars.
pub fn write(machine: &Machine, view: &Transfer, index: usize, member: &Member, folder: &Path) -> Result<()> {
    let (spec, gives) = (&member.case.spec, member.case.model.closure.gives);
    let viewed: Vec<&Measurement> = VIEWED.iter().filter(|viewed| viewed.is_given_by(gives)).collect();
    let fetch = |array: usize| {
        if let Some((scalars, lane)) = view.scalars.as_ref().zip(array.checked_sub(viewed.len())) {
            let held = transfer::download(machine, scalars, &[(index, 1.0)], lane..lane + 1)?.remove(0);
            return Ok(held.into_iter().map(|own| member.restore_scalar(lane, own)).collect());
        }
        let &Measurement { unit, lanes: (first, components), given_by, .. } = viewed[array];
        let scale = unit.convert(1.0, member.record.velocity_unit, spec.length_unit());
        // A closure's values are not smooth, and would ring if they were interpolated.
        let drift = member.drift().map(|cells| if given_by.is_empty() { cells } else { cells.round() });
        let frame = if (unit, components) == (Unit::Speed, 3) { member.record.frame } else { [0.0; 3] };
        let parts = transfer::download(machine, &view.array, &[(index, scale)], first..first + components)?.remove(0);
        Ok(parts.into_iter().zip(frame).map(|(part, mean)| Volume::drifted(part, drift).scaled(1.0, mean)).collect())
    };
    let scalars = spec.scalars.iter().map(|scalar| (scalar.name.as_str(), 1));
    let data: Vec<_> = viewed.iter().map(|viewed| (viewed.name, viewed.lanes.1)).chain(scalars).collect();
    vtk::write(folder, &member.record.field_times, &spec.coordinates(), &data, spec.precision, fetch)
}
