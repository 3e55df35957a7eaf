//! The fields and the planes that a member shows at its output times, in the case's units and in the frame of the box.

use super::batch::Batch;
use super::field::Volume;
use super::measurement::{Unit, viewed};
use super::member::Member;
use super::spec::variables::{Variable, Viewed};
use super::transfer;
use crate::error::Result;

/// In the array of a plane, the lane of the first scalar. The velocity has a quad to itself.
const FIRST_SCALAR_LANE: usize = 4;

impl Member {
    /// The factor and the offset that take a variable from the device's units to the case's, at a height in a channel.
    pub fn conversion(&self, variable: &Variable, height: f64) -> [f64; 2] {
        if let Viewed::Scalar(index) = variable.field {
            return [self.record.scales[index].unit, self.restore_value(index, 0.0, height, self.time())];
        }
        [self.scale_of(variable.field), self.offsets_of(variable.field)[variable.component]]
    }

    /// The unit of a field of the view. A closure's own are in the case's units already.
    fn scale_of(&self, field: Viewed) -> f64 {
        let unit = field.measurement().map_or(Unit::None, |measurement| measurement.unit);
        unit.convert(1.0, self.record.velocity_unit, self.spec.length_unit())
    }

    fn offsets_of(&self, field: Viewed) -> [f64; 3] {
        if field == Viewed::Flow(&viewed::VELOCITY) { self.record.frame } else { [0.0; 3] }
    }

    /// One lane of a plane, from what the device holds. The plane lies at `place` along the axis `normal`.
    fn restore_plane(&self, mut held: Volume, lane: usize, normal: usize, place: f64) -> Volume {
        let spec = &self.spec;
        // A staggered component within the plane is moved back to the points.
        if lane < 3 && lane != normal && spec.solver.stagger() > 0.0 {
            let shift = -spec.solver.stagger() / f64::from(spec.grid[lane]);
            held = held.interpolated(lane, spec.size()[lane], shift, |_| 1.0);
        }
        let mut drift = self.drift();
        drift[normal] = 0.0;
        let held = held.drifted(drift);
        let Some(scalar) = lane.checked_sub(FIRST_SCALAR_LANE) else {
            return held.scaled(self.record.velocity_unit, self.record.frame[lane]);
        };
        let heights = if normal == 2 { vec![place] } else { spec.coordinates()[2].clone() };
        let background: Vec<f64> =
            heights.iter().map(|&height| self.restore_value(scalar, 0.0, height, self.time())).collect();
        held.scaled(self.record.scales[scalar].unit, 0.0).plus_profile(&background)
    }
}

impl Batch {
    /// Forms every member's view, which stays until another sequence runs.
    pub fn form_views(&mut self) -> Result<()> {
        let view = self.plan.sequences.view.as_ref().expect("the structure has a view");
        self.machine.run(&view.sequence)
    }

    /// The components of one field of a member's view. A large grid has room on the host for only one at a time.
    pub async fn view(&self, index: usize, viewed: Viewed) -> Result<Vec<Volume>> {
        let view = self.plan.sequences.view.as_ref().expect("the structure has a view");
        let member = &self.members[index];
        let first = viewed.first_lane(&member.spec.view_layout());
        let lanes = first..first + viewed.components();
        if let Viewed::Scalar(scalar) = viewed {
            let array = view.scalars.as_ref().expect("the structure has scalars");
            let held = transfer::download(&self.machine, array, &[(index, 1.0)], lanes).await?;
            return Ok(held.into_iter().flatten().map(|values| member.restore_scalar(scalar, values)).collect());
        }
        // A closure's values are not smooth, and would ring if they were interpolated.
        let is_smooth = match viewed {
            Viewed::Flow(measurement) => measurement.given_by.is_empty(),
            _ => matches!(viewed, Viewed::Gradient(_)),
        };
        let drift = member.drift().map(|cells| if is_smooth { cells } else { cells.round() });
        let held = transfer::download(&self.machine, &view.array, &[(index, member.scale_of(viewed))], lanes).await?;
        let parts = held.into_iter().flatten().zip(member.offsets_of(viewed));
        Ok(parts.map(|(part, mean)| part.drifted(drift).scaled(1.0, mean)).collect())
    }

    /// Cuts every member's planes, which stay until another sequence runs.
    pub fn cut_planes(&mut self) -> Result<()> {
        let (sequence, _) = self.plan.sequences.planes.as_ref().expect("the structure has planes");
        self.machine.run(sequence)
    }

    /// u, v, w and any scalars in one of a member's planes.
    pub async fn plane(&self, index: usize, plane: usize) -> Result<Vec<Volume>> {
        let (_, arrays) = self.plan.sequences.planes.as_ref().expect("the structure has planes");
        let member = &self.members[index];
        let (normal, place) = member.spec.output.planes[plane];
        let lanes = if member.spec.scalars.is_empty() { 3 } else { FIRST_SCALAR_LANE + member.spec.scalars.len() };
        let held = transfer::download(&self.machine, &arrays[plane], &[(index, 1.0)], 0..lanes).await?;
        // The fourth lane of the velocity's quad is empty.
        let used = held.into_iter().flatten().enumerate().filter(|(lane, _)| *lane != 3);
        Ok(used.map(|(lane, values)| member.restore_plane(values, lane, normal, place)).collect())
    }
}
