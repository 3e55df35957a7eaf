//! What only a channel that is not plain has: walls that slide, change or pass a flux, a stratified law, and a sponge.

use super::{Cells, Part, layout_of};
use crate::engine::control::{DataLayout, FORCING_NUMBER};
use crate::engine::member::{Member, Totals};
use crate::engine::shared_struct::{reals_of, shared_struct};
use crate::engine::spec::{MOST_SCALARS, ScalarWall};

/// The largest rate of a sponge, times dt. RK3 is stable to 2.5.
const SPONGE_NUMBER: f64 = 1.0;

shared_struct! {
    BoundaryData {
        /// For the velocity and then each scalar, 1 at each end that holds its value, and 0 at one with a flux.
        holds: [[f64; 2]; 1 + MOST_SCALARS],
        /// (u, v) of each wall.
        wall_velocities: [[f64; 2]; 2],
        /// At each stage and at the step's end, each scalar's value or its flux along +z at each end.
        wall_givens: [[[f64; 2]; MOST_SCALARS]; 4],
        /// What is taken from those in the case's units, and the factor that then takes them to the device's.
        wall_origins: [[f64; 2]; MOST_SCALARS],
        wall_scales: [[f64; 2]; MOST_SCALARS],
        /// 0 where the scalars follow Kader's law.
        heat_roughness: f64,
        stable_slopes: [f64; 2],
        /// The level between −1 and 1 at which a sponge begins, and its rate at the top.
        sponge_level: f64,
        sponge_rate: f64,
        /// The speed along y of the step's frame. The kernels set this member, and those that follow.
        cross_frame: f64,
        /// The stress along y into each modelled wall.
        cross_stresses: [f64; 2],
        /// Each scalar's value on each modelled wall, which under a given flux follows from the law.
        surface_values: [[f64; 2]; MOST_SCALARS],
    }
}

pub struct BoundariesPart;

fn add_scalar(data: &mut BoundaryData, member: &Member, index: usize) {
    let unit = member.record.scales[index].unit;
    for (end, wall) in member.spec.scalars[index].walls.iter().enumerate() {
        let (origin, scale) = match wall {
            ScalarWall::Value(_) => (member.offset(index, 0.0), unit.recip()),
            ScalarWall::Flux(_) => (0.0, (unit * member.record.velocity_unit).recip()),
        };
        data.holds[1 + index][end] = wall.value().is_some().into();
        data.wall_origins[index][end] = origin;
        data.wall_scales[index][end] = scale;
        for givens in &mut data.wall_givens {
            givens[index][end] = (wall.given().at_time(member.time()) - origin) * scale;
        }
    }
}

impl Part for BoundariesPart {
    fn layout(&self) -> DataLayout {
        layout_of!(BoundaryData)
    }

    fn data(&self, member: &Member) -> Vec<f64> {
        let spec = &member.spec;
        let length = spec.length_unit();
        let mut data = BoundaryData::default();
        data.holds[0] = spec.solver.are_walls().map(f64::from);
        let in_device_units = |velocity: [f64; 2]| velocity.map(|part| part / member.record.velocity_unit);
        data.wall_velocities = spec.wall_velocity.unwrap_or_default().map(in_device_units);
        for index in 0..member.record.scales.len() {
            add_scalar(&mut data, member, index);
        }
        if let Some(law) = spec.wall_law {
            data.heat_roughness = law.heat_roughness.unwrap_or_default() / length;
            data.stable_slopes = law.stable;
        }
        if let Some(sponge) = spec.sponge {
            data.sponge_level = sponge.from / length - 1.0;
            data.sponge_rate = sponge.rate * member.time_unit();
        }
        reals_of(&data)
    }

    /// The step resolves the buoyancy frequency of the start's mean profiles, and keeps a sponge stable.
    fn least_rate(&self, member: &Member) -> f64 {
        let of_sponge = member.spec.sponge.map_or(0.0, |sponge| sponge.rate * member.time_unit() / SPONGE_NUMBER);
        member.cfl() * of_sponge.max(member.starting_buoyancy_frequency() / FORCING_NUMBER)
    }

    fn measure(&self, _: &Member, _: &Totals) -> Cells {
        Cells::new()
    }
}
