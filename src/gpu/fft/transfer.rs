//! Filters and spectral derivatives of physical quads, by their exact transfer functions.

use super::{Direction, Line, Phase, signed_index};
use crate::gpu::{Access, Array, Kernel, Recorder};

/// Multiplies each mode of `source` along `axis` by (re, im) = `gain(k h)`, into `result`, which may be `source`.
/// The gain at −k must be the conjugate of that at k.
pub fn apply(recorder: &mut Recorder, source: &Array, result: &Array, axis: usize, gain: impl Fn(f64) -> [f64; 2]) {
    let size = source.shape.size();
    let length = size[axis];
    let entry = |index: usize| {
        let [real, imaginary] =
            gain(std::f64::consts::TAU * signed_index(index, length as usize) as f64 / f64::from(length));
        let nyquist = 2 * index == length as usize;
        [real, if nyquist { 0.0 } else { imaginary }, 0.0, 0.0].map(|part| part / f64::from(length))
    };
    let gains = recorder.table(&(0..length as usize).map(entry).collect::<Vec<_>>());
    let phases = vec![
        Phase::Load("take"),
        Phase::Transform(Direction::Forward, 0),
        Phase::Map("weigh"),
        Phase::Transform(Direction::Inverse, 0),
        Phase::Store("give"),
    ];
    let kernel = Kernel::new("gpu/fft/transfer").maps(source, result, Access::Write).reads("gains", &gains);
    Line { axis, length, phases }.record(recorder, kernel, size, source.shape.fields);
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
