//! Moves fields between the host and arrays of quads at the points, a few planes at a time.

use std::ops::Range;

use crate::engine::field::volume::X_FASTEST;
use crate::engine::field::{Field, Volume};
use crate::error::Result;
use crate::gpu::{Array, Machine, Shape};

/// The steps between neighbouring points in the reals of an array, and where a lane begins.
fn layout(shape: Shape, lane: usize) -> ([usize; 3], usize) {
    let strides = [[1, 0, 0], [0, 1, 0], [0, 0, 1]].map(|step| shape.offset(step, 0));
    (strides, shape.offset([0; 3], lane / 4) + lane % 4)
}

/// Sends a field to the member with this index, divided by `unit`.
pub async fn upload(machine: &Machine, array: &Array, index: usize, field: &Field, unit: f64) -> Result<()> {
    let precision = machine.program.target.precision;
    machine
        .write_planes(array, index, |planes, bytes| {
            for (lane, part) in field.parts().iter().enumerate() {
                let (strides, first) = layout(array.shape, lane);
                part.read(&part.slab(2, planes.clone()), strides, |at, value| {
                    precision.set(bytes, first + at, value / unit)
                });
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
    let (precision, size) = (machine.program.target.precision, array.shape.size().map(|count| count as usize));
    let empty = |_| lanes.clone().map(|_| Volume::zeros(size, X_FASTEST, precision)).collect();
    let mut all: Vec<Vec<Volume>> = members.iter().map(empty).collect();
    let indices: Vec<usize> = members.iter().map(|(index, _)| *index).collect();
    machine
        .read_planes(&[array], &indices, |(_, place), planes, bytes| {
            for (lane, part) in lanes.clone().zip(&mut all[place]) {
                let ((strides, first), unit) = (layout(array.shape, lane), members[place].1);
                part.write(&part.slab(2, planes.clone()), strides, |at| precision.get(bytes, first + at) * unit);
            }
        })
        .await?;
    Ok(all)
}

/// The mean square by which the velocity of some members differs from a field. Each has its index and its unit.
pub async fn departures(machine: &Machine, array: &Array, members: &[(usize, f64, &Field)]) -> Result<Vec<f64>> {
    let (precision, mut squares) = (machine.program.target.precision, vec![0.0; members.len()]);
    let indices: Vec<usize> = members.iter().map(|(index, ..)| *index).collect();
    machine
        .read_planes(&[array], &indices, |(_, place), planes, bytes| {
            let (_, unit, field) = members[place];
            for (lane, part) in field.parts()[..3].iter().enumerate() {
                let ((strides, first), mut sum) = (layout(array.shape, lane), 0.0);
                part.read(&part.slab(2, planes.clone()), strides, |at, value| {
                    sum += (value - precision.get(bytes, first + at) * unit).powi(2)
                });
                squares[place] += sum / field.points() as f64;
            }
        })
        .await?;
    Ok(squares)
}
