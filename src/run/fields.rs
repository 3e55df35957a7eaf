//! The fields that ParaView shows, in the case's units and at their true coordinates.

use std::path::Path;

use super::member::Member;
use crate::closure::Gives;
use crate::error::Result;
use crate::field::translate;
use crate::gpu::Shape;
use crate::output::vtk::{self, PointData};

/// Writes the quads of `solver/view.wgsl` as the file for the last of `times`.
pub fn write(folder: &Path, member: &Member, times: &[f64], quads: &[f64]) -> Result<()> {
    let (spec, speed) = (&member.case.spec, member.record.velocity_unit);
    let (shape, [nx, ny, nz], rate) = (Shape::new(spec.grid, 3), spec.size(), 1.0 / member.time_unit());
    let gather = |name, quad: usize, lanes: std::ops::Range<usize>, unit: f64| {
        let starts =
            (0..nx * ny * nz).map(|point| shape.offset([point % nx, point / nx % ny, point / (nx * ny)], quad));
        let mut values: Vec<f64> =
            starts.flat_map(|start| &quads[start..][lanes.clone()]).map(|value| value * unit).collect();
        // A closure's values are not smooth, and would ring if they were interpolated.
        let drift = member.drift().map(|cells| if quad == 2 { cells.round() } else { cells });
        let views = [([nz * ny, nx, lanes.len()], 1), ([nz, ny, nx * lanes.len()], 1), ([nz, ny, nx * lanes.len()], 0)];
        for ((size, axis), cells) in views.into_iter().zip(drift).filter(|(_, cells)| *cells != 0.0) {
            values = translate(&values, size, axis, cells);
        }
        PointData { name, components: lanes.len(), values }
    };
    let mut data = vec![
        gather("velocity", 0, 0..3, speed),
        gather("pressure", 0, 3..4, speed * speed),
        gather("vorticity", 1, 0..3, rate),
        gather("q_criterion", 1, 3..4, rate * rate),
    ];
    data[0].values.iter_mut().zip(member.record.frame.iter().cycle()).for_each(|(value, mean)| *value += mean);
    match member.case.model.closure.gives {
        Gives::SubgridEnergy => data.push(gather("subgrid_energy", 2, 0..1, speed * speed)),
        Gives::EddyViscosity | Gives::Dynamic => {
            data.push(gather("eddy_viscosity", 2, 1..2, speed * spec.length_unit()))
        }
        Gives::Nothing | Gives::Stress => {}
    }
    vtk::write(folder, times, &spec.coordinates(), &data, spec.precision)
}
