//! A velocity field on the host, and its interpolation to other grids.

mod fourier;
mod modes;
#[cfg(test)]
mod tests;
pub(crate) mod volume;

use std::convert::Infallible;
use std::sync::OnceLock;

use crate::gpu::precision::Precision;
pub use modes::{LowModes, sum_modes};
use volume::Region;
pub use volume::Volume;

/// A user's field is refused for a value beyond this, which is taken for a fault or for a mistake of units.
pub const LARGEST_VALUE: f64 = 1e30;

/// The three components of a velocity at the points of a grid.
///
/// Point i lies at iL/n. In a channel z runs upwards over the Gauss-Lobatto-Legendre points, or over the centres of
/// equal cells if its walls are modelled. In the compact solver, component c lies half a cell further along axis c.
#[derive(Clone)]
pub struct Field {
    pub(crate) size: [usize; 3],
    /// Any fields that follow the three components lie at the points, and are resampled with them.
    parts: Vec<Volume>,
    /// A flat copy of the parts, which is made when it is first asked for.
    values: OnceLock<Vec<f64>>,
}

impl PartialEq for Field {
    fn eq(&self, other: &Self) -> bool {
        self.size == other.size && self.values() == other.values()
    }
}

impl std::fmt::Debug for Field {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Field").field("size", &self.size).field("values", &self.values()).finish()
    }
}

/// How fast a flow is.
#[derive(Clone, Copy, Debug)]
pub struct Speeds {
    /// The root mean square of the speed over the points.
    pub rms: f64,
    /// The largest size of each component.
    pub largest: [f64; 3],
    pub mean: [f64; 3],
}

impl Field {
    /// The points along x, y and z.
    pub fn size(&self) -> [usize; 3] {
        self.size
    }

    /// All values in C order, indexed by component, x, y and z, as in `final.npy`.
    pub fn values(&self) -> &[f64] {
        self.values.get_or_init(|| {
            let mut values = Vec::with_capacity(self.parts.len() * self.points());
            for part in &self.parts {
                for slab in part.slabs(0) {
                    values.extend(part.values(&slab));
                }
            }
            values
        })
    }

    /// The same values as little-endian bytes, in double precision or else in single.
    pub fn to_bytes(&self, is_double: bool) -> Vec<u8> {
        let precision = if is_double { Precision::F64 } else { Precision::F32 };
        let mut bytes = Vec::with_capacity(self.parts.len() * self.points() * precision.bytes() as usize);
        for part in &self.parts {
            let append = |slab: &[u8]| {
                bytes.extend_from_slice(slab);
                Ok::<(), Infallible>(())
            };
            let Ok(()) = volume::encode(std::slice::from_ref(part), volume::Z_FASTEST, precision, append);
        }
        bytes
    }

    pub(crate) fn new(parts: Vec<Volume>) -> Self {
        Self { size: parts[0].size, parts, values: OnceLock::new() }
    }

    /// A velocity with `value(component, [i, j, k])` at each point. [`Case::coordinates`](crate::Case::coordinates)
    /// tells where those lie.
    pub fn from_fn(size: [usize; 3], value: impl Fn(usize, [usize; 3]) -> f64 + Sync) -> Self {
        Self::in_precision(size, Precision::F64, value)
    }

    /// As `from_fn`, for a run in this precision.
    pub(crate) fn in_precision(
        size: [usize; 3],
        precision: Precision,
        value: impl Fn(usize, [usize; 3]) -> f64 + Sync,
    ) -> Self {
        Self::new((0..3).map(|component| Volume::from_fn(size, precision, |at| value(component, at))).collect())
    }

    pub(crate) fn parts(&self) -> &[Volume] {
        &self.parts
    }

    /// Changes one part after another, so that only one is ever held twice.
    pub(crate) fn map_parts(self, change: impl Fn(usize, Volume) -> Volume) -> Self {
        Self::new(self.parts.into_iter().enumerate().map(|(index, part)| change(index, part)).collect())
    }

    pub(crate) fn points(&self) -> usize {
        self.size.iter().product()
    }

    pub(crate) fn at(&self, component: usize, at: [usize; 3]) -> f64 {
        self.parts[component].at(at)
    }

    pub(crate) fn speeds(&self) -> Speeds {
        let moments = [0, 1, 2].map(|component| self.parts[component].moments());
        let points = self.points() as f64;
        let squares: f64 = moments.iter().map(|component| component.squares).sum();
        Speeds {
            rms: (squares / points).sqrt(),
            largest: moments.map(|component| component.largest),
            mean: moments.map(|component| component.sum / points),
        }
    }

    /// The velocity times `factor`, with a uniform flow added.
    pub(crate) fn scaled(self, factor: f64, uniform: [f64; 3]) -> Self {
        self.map_parts(|index, part| if index < 3 { part.scaled(factor, uniform[index]) } else { part })
    }

    /// The field as seen from a frame through which its own has moved by `cells`, at `speed`.
    pub(crate) fn drifted(self, speed: [f64; 3], cells: [f64; 3]) -> Self {
        self.map_parts(|_, part| part.drifted(cells)).scaled(1.0, speed)
    }

    pub(crate) fn cut(self, region: &Region) -> Self {
        self.map_parts(|_, part| part.cut(region))
    }

    /// The rms of the difference from `other`, over this field's own.
    pub(crate) fn relative_difference(&self, other: &Field) -> f64 {
        let mut squared_differences = 0.0;
        let mut squares = 0.0;
        for (part, other_part) in self.parts.iter().zip(&other.parts) {
            for slab in part.slabs(0) {
                for (value, other_value) in part.values(&slab).into_iter().zip(other_part.values(&slab)) {
                    squared_differences += (value - other_value).powi(2);
                    squares += value * value;
                }
            }
        }
        (squared_differences / f64::max(squares, f64::MIN_POSITIVE)).sqrt()
    }

    /// The Fourier interpolant along `axis` at `count` points, with mode m times `gain(m)`. The component along the
    /// axis is also moved on by `shift` periods.
    pub(crate) fn fourier_map(self, axis: usize, count: usize, shift: f64, gain: impl Fn(f64) -> f64) -> Self {
        self.map_parts(|index, part| {
            let shift = if index == axis { shift } else { 0.0 };
            part.interpolated(axis, count, shift, &gain)
        })
    }

    /// The field with only its modes up to `reach`, along each axis that has one.
    pub(crate) fn coarsened(&self, reach: [Option<usize>; 3]) -> Self {
        let mut field = Self::new(self.parts.clone());
        for axis in [2, 1, 0] {
            let Some(highest_mode) = reach[axis] else { continue };
            let count = 2 * highest_mode + 1;
            if count < self.size[axis] {
                field = field.fourier_map(axis, count, 0.0, |_| 1.0);
            }
        }
        field
    }

    /// New planes, each a row of `matrix` times the old ones. The wall-normal component has a matrix of its own.
    pub(crate) fn mix_planes(self, matrix: &[Vec<f64>], normal_matrix: &[Vec<f64>]) -> Self {
        let old_count = self.size[2];
        self.map_parts(|index, part| {
            let rows = if index == 2 { normal_matrix } else { matrix };
            part.map_lines(2, rows.len(), |old_lines, new_lines| {
                for (old_line, new_line) in old_lines.chunks(old_count).zip(new_lines.chunks_mut(rows.len())) {
                    for (new, row) in new_line.iter_mut().zip(rows) {
                        *new = row.iter().zip(old_line).map(|(weight, old)| weight * old).sum();
                    }
                }
            })
        })
    }
}
