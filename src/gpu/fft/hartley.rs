//! Packed fields, whose quads hold four neighbours along x, and their Hartley transforms.
//!
//! The Hartley transform is the real form of the Fourier transform and its own inverse. It keeps the layout, and it
//! diagonalises every operator that is even along each axis.

use super::{Direction, Line, Phase};
use crate::gpu::{Access, Array, Kernel, Recorder, Shape};

/// A Fourier transform, whose modes k and −k then combine to those of Hartley's.
const TRANSFORM: [Phase; 2] = [Phase::Transform(Direction::Forward, 0), Phase::Mirror("unmix")];

/// A periodic grid of packed fields. Lanes past the end of a row hold zero.
#[derive(Clone, Copy, Debug)]
pub struct Packed {
    pub points: [u32; 3],
}

impl Packed {
    /// The quads along each axis.
    pub fn size(self) -> [u32; 3] {
        [self.points[0].div_ceil(4), self.points[1], self.points[2]]
    }

    pub fn shape(self, fields: u32) -> Shape {
        Shape::new(self.size(), fields)
    }

    /// Records the first phases of `work` on each line along `axis`, between a load and a store, and the second after
    /// the store. The kernel defines `fn fetch(at)` and `fn deliver(at, quad)`.
    pub fn lines(self, recorder: &mut Recorder, kernel: Kernel, axis: usize, fields: u32, work: [&[Phase]; 2]) {
        let [before_store, after_store] = work;
        let mut size = self.size();
        let mut load = Phase::Load("take");
        let mut store = Phase::Store("give");
        if axis == 0 {
            // Four rows make one line of quads, so each call of a hook transposes a block of 4 × 4 values.
            size[1] = size[1].div_ceil(4);
            load = Phase::Each("take", size[0], 4);
            store = Phase::Each("give", size[0], 4);
        }
        let phases = [&[load], before_store, &[store], after_store].concat();
        let kernel = kernel.import("gpu/fft/packed").flag("ALONG_X", axis == 0).uints("POINTS", self.points);
        Line { axis, length: self.points[axis], phases }.record(recorder, kernel, size, fields);
    }

    /// One pass, without normalisation. `result` may be `source`.
    pub fn pass(self, recorder: &mut Recorder, source: &Array, result: &Array, axis: usize) {
        let kernel = Kernel::new("gpu/fft/hartley").any_fields().maps(source, result, Access::Write);
        self.lines(recorder, kernel, axis, result.shape.fields, [&TRANSFORM, &[]]);
    }

    /// Multiplies each mode of `source` by `fn gain(at: vec3u) -> Quad`, which `define` adds to a kernel.
    pub fn multiply(self, recorder: &mut Recorder, source: &Array, result: &Array, define: impl Fn(Kernel) -> Kernel) {
        self.pass(recorder, source, result, 0);
        self.pass(recorder, result, result, 1);

        // One kernel along z transforms, multiplies and transforms back.
        let count: f64 = self.points.map(f64::from).iter().product();
        let kernel = Kernel::new("gpu/fft/hartley").named("gain").flag("GAIN", true).real("NORMALISATION", 1.0 / count);
        let kernel = define(kernel.maps(result, result, Access::Write));
        let work = [&TRANSFORM[..], &[Phase::Map("weigh")], &TRANSFORM].concat();
        self.lines(recorder, kernel, 2, result.shape.fields, [&work, &[]]);

        self.pass(recorder, result, result, 1);
        self.pass(recorder, result, result, 0);
    }
}
