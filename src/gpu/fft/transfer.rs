//! Filters and spectral derivatives of physical quads, by their exact transfer functions.

use std::f64::consts::TAU;
use std::ops::Range;

use super::{Direction, Line, Phase, signed_index};
use crate::gpu::{Access, Array, Kernel, Recorder};

const WEIGHING: [Phase; 5] = [
    Phase::Load("take"),
    Phase::Transform(Direction::Forward, 0),
    Phase::Weigh("weigh"),
    Phase::Transform(Direction::Inverse, 0),
    Phase::Store("give"),
];
const HARTLEY: [Phase; 4] =
    [Phase::Load("take"), Phase::Transform(Direction::Forward, 0), Phase::Mirror("unmix"), Phase::Store("give")];

/// Some fields of an array, and the array that takes their results. It may be the same.
struct MappedFields<'a> {
    source: &'a Array,
    result: &'a Array,
    fields: Range<u32>,
}

impl MappedFields<'_> {
    /// Records a kernel of `gpu/fft/transfer.wgsl`.
    fn pass(&self, recorder: &mut Recorder, kernel: Kernel, axis: usize, phases: &[Phase]) {
        let size = self.source.shape.size();
        let kernel = kernel.maps(self.source, self.result, Access::Write).words(&[self.fields.start]);
        let line = Line { axis, length: size[axis], phases: phases.to_vec() };
        line.record(recorder, kernel, size, self.fields.len() as u32);
    }

    fn weigh(&self, recorder: &mut Recorder, axis: usize, gain: impl Fn(f64) -> [f64; 2]) {
        let gains = recorder.table(&gain_table(self.source.shape.size()[axis] as usize, gain));
        let kernel = Kernel::new("gpu/fft/transfer").flag("GAINS", true).reads("gains", &gains);
        self.pass(recorder, kernel, axis, &WEIGHING);
    }
}

/// Multiplies each mode of `source` along `axis` by (re, im) = `gain(k h)`, into `result`, which may be `source`.
/// The gain at −k must be the conjugate of that at k.
pub fn apply(recorder: &mut Recorder, source: &Array, result: &Array, axis: usize, gain: impl Fn(f64) -> [f64; 2]) {
    MappedFields { source, result, fields: 0..source.shape.fields }.weigh(recorder, axis, gain);
}

/// As `apply`, in place and for only some fields.
pub fn apply_to_fields(
    recorder: &mut Recorder,
    array: &Array,
    fields: Range<u32>,
    axis: usize,
    gain: impl Fn(f64) -> [f64; 2],
) {
    MappedFields { source: array, result: array, fields }.weigh(recorder, axis, gain);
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

/// Removes from some fields the modes on and beyond an ellipsoid, whose `radii` count modes.
pub fn keep_ellipsoid(recorder: &mut Recorder, array: &Array, fields: Range<u32>, radii: [f64; 3]) {
    let size = array.shape.size();
    let mapped = MappedFields { source: array, result: array, fields };
    // The Hartley transform is real and its own inverse, so one array holds the points and the modes in turn.
    let hartley_in_planes = |recorder: &mut Recorder| {
        for axis in 0..2 {
            mapped.pass(recorder, Kernel::new("gpu/fft/transfer").named("hartley"), axis, &HARTLEY);
        }
    };
    let point_count: f64 = size.map(f64::from).iter().product();
    let cutting = Kernel::new("gpu/fft/transfer")
        .named("ellipsoid")
        .flag("ELLIPSOID", true)
        .uints("POINTS", size)
        .reals("RADII", radii)
        .real("NORMALISATION", 1.0 / point_count);
    hartley_in_planes(recorder);
    mapped.pass(recorder, cutting, 2, &WEIGHING);
    hartley_in_planes(recorder);
}
