//! Filters and spectral derivatives of physical quads, by their exact transfer functions.

use std::f64::consts::TAU;

use super::{Direction, Line, Phase, signed_index};
use crate::gpu::{Access, Array, Kernel, Recorder};

/// Multiplies each mode of `source` along `axis` by (re, im) = `gain(k h)`, into `result`, which may be `source`.
/// The gain at −k must be the conjugate of that at k.
pub fn apply(recorder: &mut Recorder, source: &Array, result: &Array, axis: usize, gain: impl Fn(f64) -> [f64; 2]) {
    let size = source.shape.size();
    let length = size[axis];
    let gains = recorder.table(&gain_table(length as usize, gain));
    let phases = vec![
        Phase::Load("take"),
        Phase::Transform(Direction::Forward, 0),
        Phase::Weigh("weigh"),
        Phase::Transform(Direction::Inverse, 0),
        Phase::Store("give"),
    ];
    let kernel = Kernel::new("gpu/fft/transfer").maps(source, result, Access::Write).reads("gains", &gains);
    Line { axis, length, phases }.record(recorder, kernel, size, source.shape.fields);
}

/// A quad (re, im, 0, 0) for each mode. It is divided by the length, which neither transform does.
fn gain_table(length: usize, gain: impl Fn(f64) -> [f64; 2]) -> Vec<[f64; 4]> {
    let mut table = Vec::new();
    for index in 0..length {
        let [real, imaginary] = gain(TAU * signed_index(index, length) as f64 / length as f64);
        // The Nyquist mode is its own conjugate, so only a real gain keeps the field real.
        let imaginary = if 2 * index == length { 0.0 } else { imaginary };
        table.push([real / length as f64, imaginary / length as f64, 0.0, 0.0]);
    }
    table
}

/// The derivative along `axis`, where points lie `step` apart.
pub fn derivative(recorder: &mut Recorder, source: &Array, axis: usize, step: f64) -> Array {
    let result = recorder.scratch(source.shape).named(source.names.clone());
    apply(recorder, source, &result, axis, |phase| [0.0, phase / step]);
    result
}

/// The Hartley transform of each lane along `axis`, in place and without normalisation. It is its own inverse.
pub fn hartley(recorder: &mut Recorder, field: &Array, axis: usize) {
    let size = field.shape.size();
    let phases = vec![
        Phase::Load("take"),
        Phase::Transform(Direction::Forward, 0),
        Phase::Mirror("unmix"),
        Phase::Store("give"),
    ];
    let kernel = Kernel::new("gpu/fft/quads").import("gpu/fft/hartley").any_fields().maps(field, field, Access::Write);
    Line { axis, length: size[axis], phases }.record(recorder, kernel, size, field.shape.fields);
}
