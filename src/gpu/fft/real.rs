//! Real transforms between retained modes and a grid that may be finer. Padding, truncation and derivatives happen
//! in the loads and stores, and lines of zeros are never transformed.

use std::ops::Range;

use super::{AXIS_NAMES, Direction, Line, Phase};
use crate::gpu::{Array, Kernel, Recorder, Shape};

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
        // Whole numbers, so that all kernels agree on which modes lie inside.
        let radii = self.modes.map(|count| (f64::from(count) / 2.0 - 0.5).powi(2));
        let largest = radii.into_iter().fold(1.0, f64::max);
        let limit = (f64::from(1 << 30) / largest).floor() * largest;
        let weights = radii.map(|radius| if self.spherical { (limit / radius).round() as u32 } else { 0 });
        let kernel = kernel.import("gpu/fft/modes").uints("MODES", self.modes).reals("UNITS", self.units);
        kernel.uints("ELLIPSOID", weights).uint("ELLIPSOID_LIMIT", limit.ceil() as u32)
    }

    /// From modes to points along y or z, for the first `fields` of `source`. After them come the derivatives along that
    /// axis of those that `slopes` names, as `du_dz` for `u`.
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

    /// As `inverse`, with a kernel of `fft/inverse.wgsl` that may have more to it.
    pub fn inverse_with(
        &self,
        recorder: &mut Recorder,
        kernel: Kernel,
        axis: usize,
        source: &Array,
        (fields, slopes): (u32, &[String]),
    ) -> Array {
        let slope =
            |name: &String| source.names.find(name).unwrap_or_else(|| panic!("there is no field `{name}`")).start | 256;
        let words: Vec<u32> = (0..fields).chain(slopes.iter().map(slope)).collect();
        let names = source.names.first(fields).and(slopes.iter().map(|name| format!("d{name}_d{}", AXIS_NAMES[axis])));
        let mut size = source.shape.size();
        size[axis] = self.points[axis];
        let result = recorder.scratch(Shape::new(size, words.len() as u32)).named(names);
        self.strided(
            recorder,
            kernel.words(&words),
            self.line(axis, Direction::Inverse),
            [source, &result],
            result.shape.fields,
        );
        result
    }

    /// From points to modes along y or z, for all fields of `source`.
    pub fn forward(&self, recorder: &mut Recorder, axis: usize, source: Array) -> Array {
        self.forward_first(recorder, axis, &source, [source.shape.fields; 2]).named(source.names.clone())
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
        let (result, line) = (recorder.scratch(Shape::new(size, room)), self.line(axis, Direction::Forward));
        self.strided(recorder, Kernel::new("gpu/fft/forward"), line, [source, &result], fields);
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
        let (length, half) = (self.points[axis], self.modes[axis] / 2);
        let phases = vec![Phase::Load("take"), Phase::Transform(Direction::Forward, 0)];
        let phases = vec![Phase::Gather { groups, phases, gap: half..length - half + 1, sum_quads }];
        Line { axis, length, phases }.record(recorder, self.with_modes(kernel), source.shape.size(), 1);
    }

    fn line(&self, axis: usize, direction: Direction) -> Line {
        let phases =
            vec![Phase::Once("begin"), Phase::Load("take"), Phase::Transform(direction, 0), Phase::Store("give")];
        Line { axis, length: self.points[axis], phases }
    }

    fn strided(&self, recorder: &mut Recorder, kernel: Kernel, line: Line, [source, result]: [&Array; 2], fields: u32) {
        let kernel = self.with_modes(kernel).any_fields();
        line.record(recorder, kernel.reads("source", source).writes("result", result), result.shape.size(), fields);
    }

    /// An array with modes along x, and points along y and z.
    pub fn rows_shape(&self, fields: u32) -> Shape {
        Shape::new([self.spectral_size()[0], self.points[1], self.points[2]], fields)
    }

    /// Phases that fill `slot` by calling `hook` for each pair of modes, and transform it to points.
    pub fn synthesis(&self, slot: u32, hook: &'static str) -> [Phase; 3] {
        let gap = Phase::EachIn(slot, "clear_gap", self.points[0] - self.modes[0] + 1, 1);
        [Phase::EachIn(slot, hook, self.spectral_size()[0], 2), gap, Phase::Transform(Direction::Inverse, slot)]
    }

    /// Phases that transform `slot` to modes, and call `hook` for each pair of them.
    pub fn analysis(&self, slot: u32, hook: &'static str) -> [Phase; 2] {
        [Phase::Transform(Direction::Forward, slot), Phase::EachIn(slot, hook, self.spectral_size()[0], 2)]
    }

    /// Records a kernel along x, which has the functions of `fft/rows.wgsl`.
    pub fn rows(&self, recorder: &mut Recorder, kernel: Kernel, phases: &[&[Phase]]) {
        let count: f64 = self.points.iter().take(if self.periodic_z { 3 } else { 2 }).map(|&n| f64::from(n)).product();
        let kernel = self.with_modes(kernel.import("gpu/fft/rows")).real("NORMALISATION", 1.0 / count);
        Line { axis: 0, length: self.points[0], phases: phases.concat() }.record(recorder, kernel, self.points, 1);
    }

    /// Up to four fields of `source`, transformed into one quad at each point.
    pub fn to_points(self, recorder: &mut Recorder, source: &Array, fields: u32) -> Array {
        self.into_points(recorder, source.clone(), fields)
    }

    /// As `to_points`, and the memory of `source` is free once it has been read.
    pub fn into_points(self, recorder: &mut Recorder, source: Array, fields: u32) -> Array {
        let planes = if self.periodic_z { self.inverse(recorder, 2, &source, fields, &[]) } else { source.clone() };
        drop(source);
        let rows = self.inverse(recorder, 1, &planes, fields, &[]);
        drop(planes);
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
        self.finish_forward(recorder, rows)
    }

    /// The forward passes that follow the one along x. Modes outside the ellipsoid are left undefined.
    pub fn finish_forward(&self, recorder: &mut Recorder, rows: Array) -> Array {
        let planes = self.forward(recorder, 1, rows);
        if self.periodic_z { self.forward(recorder, 2, planes) } else { planes }
    }
}
