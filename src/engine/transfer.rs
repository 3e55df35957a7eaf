//! Moves fields between the host and arrays of quads at the points, a few planes at a time.

use std::ops::Range;

use crate::engine::field::volume::X_FASTEST;
use crate::engine::field::{Field, Volume};
use crate::error::Result;
use crate::gpu::{Array, Machine, Shape};

/// The steps between neighbouring points along each axis, in the reals of an array.
fn strides(shape: Shape) -> [usize; 3] {
    [[1, 0, 0], [0, 1, 0], [0, 0, 1]].map(|step| shape.offset(step, 0))
}

/// The real at which a lane begins.
fn lane_start(shape: Shape, lane: usize) -> usize {
    shape.offset([0; 3], lane / 4) + lane % 4
}

/// Sends a field to the member with this index, divided by `unit`.
pub async fn upload(machine: &Machine, array: &Array, index: usize, field: &Field, unit: f64) -> Result<()> {
    let precision = machine.program.target.precision;
    let strides = strides(array.shape);
    machine
        .write_planes(array, index, |planes, bytes| {
            for (lane, part) in field.parts().iter().enumerate() {
                let first = lane_start(array.shape, lane);
                let slab = part.slab(2, planes.clone());
                part.read(&slab, strides, |at, value| precision.set(bytes, first + at, value / unit));
            }
        })
        .await
}

/// These lanes of some members, each of which is given by its index and the unit of its values.
pub async fn download(
    machine: &Machine,
    array: &Array,
    members: &[(usize, f64)],
    lanes: Range<usize>,
) -> Result<Vec<Vec<Volume>>> {
    let precision = machine.program.target.precision;
    let size = array.shape.size().map(|count| count as usize);
    let strides = strides(array.shape);
    let empty_lanes = || lanes.clone().map(|_| Volume::zeros(size, X_FASTEST, precision)).collect();
    let mut volumes: Vec<Vec<Volume>> = members.iter().map(|_| empty_lanes()).collect();
    let indices: Vec<usize> = members.iter().map(|(index, _)| *index).collect();
    machine
        .read_planes(&[array], &indices, |(_, place), planes, bytes| {
            let (_, unit) = members[place];
            for (lane, part) in lanes.clone().zip(&mut volumes[place]) {
                let first = lane_start(array.shape, lane);
                let slab = part.slab(2, planes.clone());
                part.write(&slab, strides, |at| precision.get(bytes, first + at) * unit);
            }
        })
        .await?;
    Ok(volumes)
}

/// A field that a member's velocity is compared with.
pub struct GivenVelocity<'a> {
    pub member: usize,
    /// The member's unit of velocity.
    pub unit: f64,
    pub field: &'a Field,
}

/// The mean square by which the velocity of each of these members differs from its field.
pub async fn departures(machine: &Machine, array: &Array, given: &[GivenVelocity<'_>]) -> Result<Vec<f64>> {
    let precision = machine.program.target.precision;
    let strides = strides(array.shape);
    let indices: Vec<usize> = given.iter().map(|velocity| velocity.member).collect();
    let mut squares = vec![0.0; given.len()];
    machine
        .read_planes(&[array], &indices, |(_, place), planes, bytes| {
            let GivenVelocity { unit, field, .. } = given[place];
            for (lane, part) in field.parts()[..3].iter().enumerate() {
                let first = lane_start(array.shape, lane);
                let mut sum = 0.0;
                part.read(&part.slab(2, planes.clone()), strides, |at, value| {
                    sum += (value - precision.get(bytes, first + at) * unit).powi(2);
                });
                squares[place] += sum / field.points() as f64;
            }
        })
        .await?;
    Ok(squares)
}
