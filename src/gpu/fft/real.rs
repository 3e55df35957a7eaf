//! Real transforms between retained modes and a grid that may be finer. Padding, truncation and derivatives happen
//! in the loads and stores, and lines of zeros are never transformed.

use std::ops::Range;

use super::{AXIS_NAMES, Direction, Line, Phase, plane};
use crate::gpu::{Array, Fields, Kernel, Recorder, Shape, Style, Target};

/// Added to a field's number in a word of `gpu/fft/inverse.wgsl`, it asks for that field's derivative.
const DERIVATIVE: u32 = 256;
/// The scale of the whole numbers that describe the ellipsoid. A sum of three such terms still fits into a u32.
const ELLIPSOID_SCALE: u32 = 1 << 30;
/// The scale of halved arrays on the way to the points. They hold values of about 1 beside their derivatives, which may
/// be thousands of times that.
pub const INVERSE_SCALE: f64 = 1.0;
/// That of the modes of products, which overflow at 16,384. It is larger since products fall faster than their factors.
const FORWARD_SCALE: f64 = 4.0;

#[derive(Clone, Copy, Debug)]
pub struct RealTransform {
    /// The even count of modes along each axis. The Nyquist mode is not kept.
    pub modes: [u32; 3],
    pub points: [u32; 3],
    /// The smallest wavenumber along each axis.
    pub units: [f64; 3],
    /// Whether only the ellipsoid of semi-axes modes/2 − ½ is kept.
    pub spherical: bool,
    /// Whether z is transformed. If not, `points[2]` counts planes.
    pub periodic_z: bool,
}

/// The first `fields` of `source`, and then the derivatives along `axis` of those that `slopes` names. Each has a word,
/// which tells where it comes from, and a name.
fn with_slopes(source: &Array, fields: u32, slopes: &[String], axis: usize) -> (Vec<u32>, Fields) {
    let mut words: Vec<u32> = (0..fields).collect();
    for name in slopes {
        let field = source.names.find(name).unwrap_or_else(|| panic!("there is no field `{name}`"));
        words.push(field.start | DERIVATIVE);
    }
    let slope_names = slopes.iter().map(|name| format!("d{name}_d{}", AXIS_NAMES[axis]));
    (words, source.names.first(fields).and(slope_names))
}

impl RealTransform {
    /// That of a box with as many modes as points.
    pub fn unpadded(points: [u32; 3], units: [f64; 3], spherical: bool) -> Self {
        Self { modes: points, points, units, spherical, periodic_z: true }
    }

    /// The size of an array of modes: pairs of kx ≥ 0, then ky and kz in the order 0, 1, …, −1.
    pub fn spectral_size(&self) -> [u32; 3] {
        let planes = if self.periodic_z { self.modes[2] - 1 } else { self.points[2] };
        [self.modes[0].div_ceil(4), self.modes[1] - 1, planes]
    }

    /// Gives a kernel the wavenumbers and the truncation.
    pub fn with_modes(&self, kernel: Kernel) -> Kernel {
        // A mode is kept if Σ weight · index² < limit. These are whole numbers, so that all kernels agree on which
        // modes lie inside.
        let squared_radii = self.modes.map(|count| (f64::from(count) / 2.0 - 0.5).powi(2));
        let largest = squared_radii.into_iter().fold(1.0, f64::max);
        let limit = (f64::from(ELLIPSOID_SCALE) / largest).floor() * largest;
        let weights = if self.spherical { squared_radii.map(|square| (limit / square).round() as u32) } else { [0; 3] };
        kernel
            .import("gpu/fft/modes")
            .uints("MODES", self.modes)
            .reals("UNITS", self.units)
            .uints("ELLIPSOID", weights)
            .uint("ELLIPSOID_LIMIT", limit.ceil() as u32)
    }

    /// From modes to points along y or z, for the first `fields` of `source`. After them come the derivatives along
    /// that axis of those that `slopes` names, as `du_dz` for `u`.
    pub fn inverse(
        &self,
        recorder: &mut Recorder,
        axis: usize,
        source: &Array,
        fields: u32,
        slopes: &[String],
    ) -> Array {
        self.inverse_with(recorder, Kernel::new("gpu/fft/inverse"), axis, source, (fields, slopes))
    }

    /// As `inverse`, with a kernel of `gpu/fft/inverse.wgsl` that may have more to it.
    pub fn inverse_with(
        &self,
        recorder: &mut Recorder,
        kernel: Kernel,
        axis: usize,
        source: &Array,
        (fields, slopes): (u32, &[String]),
    ) -> Array {
        let (words, names) = with_slopes(source, fields, slopes, axis);
        let mut size = source.shape.size();
        size[axis] = self.points[axis];
        let result = recorder.halvable(Shape::new(size, words.len() as u32), INVERSE_SCALE).named(names);
        // A software adapter waits for no load, and pays for each one that it need not make.
        let kernel = kernel.words(&words).flag("OVERLAPS", recorder.target().style == Style::Gpu);
        let kernel = self.between(kernel, axis, source, &result);
        self.line(axis, Direction::Inverse).record(recorder, kernel, result.shape.size(), result.shape.fields);
        result
    }

    /// From points to modes along y or z, for all fields of `source`.
    pub fn forward(&self, recorder: &mut Recorder, axis: usize, source: Array) -> Array {
        let fields = source.shape.fields;
        self.forward_first(recorder, axis, &source, [fields, fields]).named(source.names.clone())
    }

    /// As `forward`, for the first so many fields, into an array with room for so many.
    pub fn forward_first(
        &self,
        recorder: &mut Recorder,
        axis: usize,
        source: &Array,
        [fields, room]: [u32; 2],
    ) -> Array {
        let mut size = source.shape.size();
        size[axis] = self.modes[axis] - 1;
        let result = recorder.halvable(Shape::new(size, room), self.scale_after(axis));
        let kernel = self.between(Kernel::new("gpu/fft/forward"), axis, source, &result);
        self.line(axis, Direction::Forward).record(recorder, kernel, result.shape.size(), fields);
        result
    }

    /// Transforms fields of `source` along y or z, and sums the modes of each group of them as `Phase::Gather` says.
    pub fn gather(
        &self,
        recorder: &mut Recorder,
        kernel: Kernel,
        (source, axis): (&Array, usize),
        groups: Vec<Range<u32>>,
        sum_quads: u32,
    ) {
        let length = self.points[axis];
        // The truncation drops the modes from the Nyquist mode up to its mirror.
        let nyquist = self.modes[axis] / 2;
        let gap = nyquist..length - nyquist + 1;
        let each_field = vec![Phase::Load("take"), Phase::Transform(Direction::Forward, 0)];
        let phases = vec![Phase::Gather { groups, phases: each_field, gap, sum_quads }];
        Line { axis, length, phases }.record(recorder, self.strided(kernel, axis), source.shape.size(), 1);
    }

    /// A plain pass along y or z.
    fn line(&self, axis: usize, direction: Direction) -> Line {
        let phases =
            vec![Phase::Once("begin"), Phase::Load("take"), Phase::Transform(direction, 0), Phase::Store("give")];
        Line { axis, length: self.points[axis], phases }
    }

    /// Gives a kernel what `gpu/fft/strided.wgsl` needs.
    fn strided(&self, kernel: Kernel, axis: usize) -> Kernel {
        let bits_of_highest_index = (self.modes[axis] / 2).next_power_of_two().ilog2();
        self.with_modes(kernel).unrolled("REACH_BITS", bits_of_highest_index)
    }

    /// Gives the kernel of a plain pass its modes and its two arrays.
    fn between(&self, kernel: Kernel, axis: usize, source: &Array, result: &Array) -> Kernel {
        self.strided(kernel, axis).any_fields().reads("source", source).writes("result", result)
    }

    fn periodic_axes(&self) -> usize {
        if self.periodic_z { 3 } else { 2 }
    }

    /// The scale of a halved array after the forward pass along `axis`. The pass along x divides by the count of all
    /// points, so its values are too small by the lengths of the passes that are still to come.
    fn scale_after(&self, axis: usize) -> f64 {
        let lengths_to_come = &self.points[axis + 1..self.periodic_axes()];
        FORWARD_SCALE * lengths_to_come.iter().copied().map(f64::from).product::<f64>()
    }

    /// The scratch that a forward pass along x fills.
    pub fn forward_rows(&self, recorder: &mut Recorder, fields: Fields) -> Array {
        recorder.halvable(self.rows_shape(fields.count()), self.scale_after(0)).named(fields)
    }

    /// An array with modes along x, and points along y and z.
    pub fn rows_shape(&self, fields: u32) -> Shape {
        Shape::new([self.spectral_size()[0], self.points[1], self.points[2]], fields)
    }

    /// Phases that fill `slot` by calling `hook` for each pair of modes, and transform it to points.
    pub fn synthesis(&self, slot: u32, hook: &'static str) -> [Phase; 3] {
        let fill = Phase::EachIn(slot, hook, self.spectral_size()[0], 2);
        let clear_gap = Phase::EachIn(slot, "clear_gap", self.points[0] - self.modes[0] + 1, 1);
        [fill, clear_gap, Phase::Transform(Direction::Inverse, slot)]
    }

    /// Phases that transform `slot` to modes, and call `hook` for each pair of them.
    pub fn analysis(&self, slot: u32, hook: &'static str) -> [Phase; 2] {
        [Phase::Transform(Direction::Forward, slot), Phase::EachIn(slot, hook, self.spectral_size()[0], 2)]
    }

    /// Gives a kernel the functions of `gpu/fft/rows.wgsl`.
    fn with_rows(&self, kernel: Kernel) -> Kernel {
        let count: f64 = self.points[..self.periodic_axes()].iter().copied().map(f64::from).product();
        self.with_modes(kernel.import("gpu/fft/rows")).real("NORMALISATION", 1.0 / count)
    }

    /// Records a kernel along x, which has the functions of `gpu/fft/rows.wgsl`.
    pub fn rows(&self, recorder: &mut Recorder, kernel: Kernel, phases: &[&[Phase]]) {
        let line = Line { axis: 0, length: self.points[0], phases: phases.concat() };
        line.record(recorder, self.with_rows(kernel), self.points, 1);
    }

    /// Whether a workgroup can hold so many quads for each point of a plane, as `whole_planes` needs.
    pub fn can_hold_plane(&self, slots: u32, target: &Target) -> bool {
        plane::can_hold([self.points[0], self.points[1]], slots, target)
    }

    /// Does in one kernel what three passes do: `inverse` along y of `planes` with these `slopes`, a kernel along x
    /// that reads that as `source` and writes these fields as `result`, and `forward` along y of those.
    pub fn whole_planes(
        &self,
        recorder: &mut Recorder,
        kernel: Kernel,
        phases: &[Phase],
        planes: &Array,
        slopes: &[String],
        fields: Fields,
    ) -> Array {
        let (words, names) = with_slopes(planes, planes.shape.fields, slopes, 1);
        let words: Vec<String> = words.iter().map(|word| format!("{word}u")).collect();
        let result = recorder.halvable_fields(planes.shape.size(), fields.clone(), self.scale_after(1));
        let kernel = self
            .with_rows(kernel)
            .code(&format!("const SOURCE_WORDS = array({});", words.join(", ")))
            .reads("source", &Array::formed(names))
            .writes("result", &Array::formed(fields))
            .reads("plane_source", planes)
            .writes("plane_result", &result);
        plane::record(recorder, kernel, self.points, phases);
        result
    }

    /// Up to four fields of `source`, transformed into one quad at each point.
    pub fn to_points(self, recorder: &mut Recorder, source: &Array, fields: u32) -> Array {
        self.into_points(recorder, source.clone(), fields)
    }

    /// As `to_points`, and the memory of `source` is free once it has been read.
    pub fn into_points(self, recorder: &mut Recorder, source: Array, fields: u32) -> Array {
        // The values may be of any size, such as a divergence that is only round-off, so nothing is halved.
        let rows = recorder.halving(false, |recorder| {
            let planes = if self.periodic_z { self.inverse(recorder, 2, &source, fields, &[]) } else { source.clone() };
            drop(source);
            self.inverse(recorder, 1, &planes, fields, &[])
        });
        let result = recorder.scratch(Shape::new(self.points, 1));
        let kernel =
            Kernel::new("gpu/fft/to_points").uint("FIELDS", fields).reads("source", &rows).writes("result", &result);
        self.rows(recorder, kernel, &[&self.synthesis(0, "take"), &[Phase::Store("give")]]);
        result
    }

    /// The modes of the first `fields` lanes of one quad at each point.
    pub fn to_modes(self, recorder: &mut Recorder, source: &Array, fields: u32) -> Array {
        let rows = recorder.scratch(self.rows_shape(fields));
        let kernel =
            Kernel::new("gpu/fft/to_modes").uint("FIELDS", fields).reads("source", source).writes("result", &rows);
        self.rows(recorder, kernel, &[&[Phase::Load("take")], &self.analysis(0, "give")]);
        recorder.halving(false, |recorder| self.finish_forward(recorder, rows))
    }

    /// The forward passes that follow the one along x. Modes outside the ellipsoid are left undefined.
    pub fn finish_forward(&self, recorder: &mut Recorder, rows: Array) -> Array {
        let planes = self.forward(recorder, 1, rows);
        if self.periodic_z { self.forward(recorder, 2, planes) } else { planes }
    }
}
