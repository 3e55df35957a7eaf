//! What the end planes of a scalar show: walls, or a jump where it should be periodic.

use std::ops::Range;

use super::as_vector;
use crate::engine::field::Volume;
use crate::engine::numerics::digits::rounded;
use crate::engine::remarks::Remarks;
use crate::engine::spec::{Scalar, Spec};
use crate::files::fields::edges::{MOST_JUMP, SampledPlanes};
use crate::files::fields::planes::Planes;
use crate::gpu::fft::AXIS_NAMES;

/// A plane has the wall's value if it differs from it by less than this share of the field's range.
const WALL_VALUE_TOLERANCE: f64 = 1e-3;
/// A plane lies in a wall if it is nearer to it than this, in half-heights.
const IN_THE_WALL: f64 = 1e-4;
/// The range of a nearly uniform field counts as this share of its values, so that round-off is no difference.
const LEAST_RANGE: f64 = 1e-6;
/// A mean slope is that of `gradient` if it differs from it by less than this share.
const SAME_SLOPE: f64 = 0.5;

/// The least and the greatest value in some planes along an axis.
fn extremes(values: &Volume, axis: usize, planes: Range<usize>) -> [f64; 2] {
    let mut least = f64::INFINITY;
    let mut greatest = f64::NEG_INFINITY;
    values.read(&values.slab(axis, planes), [0; 3], |_, value| {
        least = least.min(value);
        greatest = greatest.max(value);
    });
    [least, greatest]
}

/// How far the end planes along an axis are from these values at most, over the range of the whole field.
fn gap_to_walls(values: &Volume, axis: usize, wall_values: [f64; 2]) -> f64 {
    let count = values.size[axis];
    let mut gap: f64 = 0.0;
    for (plane, wall_value) in [0, count - 1].into_iter().zip(wall_values) {
        for extreme in extremes(values, axis, plane..plane + 1) {
            gap = gap.max((extreme - wall_value).abs());
        }
    }
    let [least, greatest] = extremes(values, axis, 0..count);
    let range = (greatest - least).max(LEAST_RANGE * greatest.abs()).max(f64::MIN_POSITIVE);
    gap / range
}

/// Whether the end planes along an axis are uniform, or have the values of the scalar's walls.
pub fn ends_in_walls(scalar: &Scalar, values: &Volume, axis: usize) -> bool {
    SampledPlanes::along(&as_vector(values), axis).ends_in_walls()
        || gap_to_walls(values, axis, scalar.wall_values()) < WALL_VALUE_TOLERANCE
}

/// Warns of planes in the walls that do not hold the walls' values.
pub fn compare_with_walls(scalar: &Scalar, values: &Volume, planes: &Planes, remarks: &mut Remarks) {
    let levels = planes.levels();
    // An end with a flux may have any value.
    if scalar.walls.iter().any(|wall| wall.flux().is_some()) {
        return;
    }
    let walls = [scalar.conducted(levels[0]), scalar.conducted(levels[levels.len() - 1])];
    let gap = gap_to_walls(values, 2, walls);
    if levels[0].abs() > 1.0 - IN_THE_WALL && gap > WALL_VALUE_TOLERANCE {
        let share = rounded(100.0 * gap, 3);
        remarks.warn(format!(
            "its end planes give way to `walls` = {walls:?}, from which they differ by up to {share} % of its range"
        ));
    }
}

/// The slope from the mean of the first plane to that of the last, along a periodic axis of this length.
fn mean_slope(values: &Volume, axis: usize, period: f64) -> f64 {
    let mean = |plane: usize| {
        let in_plane = values.values(&values.slab(axis, plane..plane + 1));
        in_plane.iter().sum::<f64>() / in_plane.len() as f64
    };
    let count = values.size[axis];
    let rise_per_cell = (mean(count - 1) - mean(0)) / (count - 1) as f64;
    rise_per_cell * count as f64 / period
}

/// Warns of a field that is not periodic where it must be. The usual cause is that it holds the mean gradient too.
pub fn check_periodic(scalar: &Scalar, values: &Volume, spec: &Spec, remarks: &mut Remarks) {
    for (axis, name) in AXIS_NAMES.into_iter().enumerate().take(spec.periodic_axes()) {
        let slope = mean_slope(values, axis, spec.domain[axis]);
        let gradient = scalar.gradient.map_or(0.0, |gradient| gradient[axis]);
        if (slope - gradient).abs() < SAME_SLOPE * gradient.abs() {
            remarks.warn(format!(
                "it is not periodic along {name}, and its slope there of {} is that of `gradient`, {}, which then \
                 counts twice. Subtract that line from the field",
                rounded(slope, 3),
                rounded(gradient, 3)
            ));
        } else if SampledPlanes::along(&as_vector(values), axis).jump() > MOST_JUMP {
            remarks.warn(format!(
                "it is not periodic along {name}, where its mean slope is {}. Give only its periodic part, with any \
                 slope as `gradient`, or drop halos with its `initial.trim`",
                rounded(slope, 3)
            ));
        }
    }
}
