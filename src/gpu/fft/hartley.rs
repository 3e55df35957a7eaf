//! Packed fields, whose quads hold four neighbours along x, and their Hartley transforms.
//!
//! The Hartley transform is the real form of the Fourier transform and its own inverse. It keeps the layout, and it
//! diagonalises every operator that is even along each axis.

use super::{Direction, Line, Phase};
use crate::gpu::{Access, Array, Kernel, Recorder, Shape};

/// A Fourier transform, whose modes k and −k then combine to those of Hartley's.
/// A kernel that has it imports `gpu/fft/unmix`.
pub const TRANSFORM: [Phase; 2] = [Phase::Transform(Direction::Forward, 0), Phase::Mirror("unmix")];

/// The hooks that are written for a kernel's phases `Map`, in their order.
const MAP_HOOKS: [&str; 5] = ["map_0", "map_1", "map_2", "map_3", "map_4"];

/// What a kernel does to a line of a packed field, besides loading and storing it.
#[derive(Clone, Copy)]
pub struct LineWork<'a> {
    pub before_load: &'a [Phase],
    pub phases: &'a [Phase],
    pub after_store: &'a [Phase],
}

impl<'a> LineWork<'a> {
    /// These phases between the load and the store, and no others.
    pub fn of(phases: &'a [Phase]) -> Self {
        Self { before_load: &[], phases, after_store: &[] }
    }
}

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

    /// Records `work` on each line along `axis`, between a load and a store. The kernel defines `fn fetch(at)` and
    /// `fn deliver(at, quad)`. The hook of a `Phase::Map` likewise takes a position and the packed quad there. Along x
    /// it may be called twice for a quad, so it must not store where it loads.
    pub fn lines(self, recorder: &mut Recorder, mut kernel: Kernel, axis: usize, fields: u32, work: LineWork) {
        let mut size = self.size();
        if axis == 0 {
            // Four rows make one line of quads, so each call of a hook transposes a block of 4 × 4 values.
            size[1] = size[1].div_ceil(4);
        }
        let for_axis = |phase: fn(&'static str) -> Phase, hook: &'static str| {
            if axis == 0 { Phase::Each(hook, size[0], 4) } else { phase(hook) }
        };

        let mut phases = work.before_load.to_vec();
        phases.push(for_axis(Phase::Load, "take"));
        let mut map_hooks = MAP_HOOKS.into_iter();
        for phase in work.phases {
            if let Phase::Map(hook) = phase {
                let name = map_hooks.next().expect("a line has few maps");
                kernel = kernel.code(&map_hook(name, hook, axis));
                phases.push(for_axis(Phase::Map, name));
            } else {
                phases.push(phase.clone());
            }
        }
        phases.push(for_axis(Phase::Store, "give"));
        phases.extend_from_slice(work.after_store);

        let kernel = kernel.import("gpu/fft/packed").flag("ALONG_X", axis == 0).uints("POINTS", self.points);
        Line { axis, length: self.points[axis], phases }.record(recorder, kernel, size, fields);
    }

    /// One pass, without normalisation. `result` may be `source`.
    pub fn pass(self, recorder: &mut Recorder, source: &Array, result: &Array, axis: usize) {
        let kernel = Kernel::new("gpu/fft/hartley").any_fields().maps(source, result, Access::Write);
        self.lines(recorder, kernel, axis, result.shape.fields, LineWork::of(&TRANSFORM));
    }

    /// Multiplies each mode by `fn gain(at: vec3u) -> Quad`, which `define` adds to a kernel. The array has been
    /// transformed along x, and the caller transforms it back along x, so that other work can join those two passes.
    pub fn multiply_across(self, recorder: &mut Recorder, array: &Array, define: impl Fn(Kernel) -> Kernel) {
        self.pass(recorder, array, array, 1);

        // One kernel along z transforms, multiplies and transforms back.
        let count: f64 = self.points.map(f64::from).iter().product();
        let kernel = Kernel::new("gpu/fft/hartley").named("gain").flag("GAIN", true).real("NORMALISATION", 1.0 / count);
        let kernel = define(kernel.maps(array, array, Access::Write));
        let phases = [&TRANSFORM[..], &[Phase::Map("weigh")], &TRANSFORM].concat();
        self.lines(recorder, kernel, 2, array.shape.fields, LineWork::of(&phases));

        self.pass(recorder, array, array, 1);
    }
}

/// The WGSL of the function `name`, by which a line along `axis` calls `hook(at, quad)` for its packed quads.
fn map_hook(name: &str, hook: &str, axis: usize) -> String {
    if axis > 0 {
        return format!("fn {name}(i: u32, value: Quad) -> Quad {{ return {hook}(along(AXIS, i), value); }}");
    }
    let calls = [0, 1, 2, 3].map(|row| format!("{hook}(row_at(j, {row}u), rows[{row}])")).join(", ");
    format!("fn {name}(j: u32) {{ let rows = held_rows(j); hold_rows(j, mat4x4<real>({calls})); }}")
}
