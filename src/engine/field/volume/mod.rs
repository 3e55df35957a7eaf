//! One value at each point of a grid. It is read and changed in pieces, so that no large one is ever held twice.

mod lines;
mod strided;

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use crate::gpu::precision::Precision;
use strided::{TILE, strides, visit_index_pairs};
pub use strided::{X_FASTEST, Z_FASTEST};

/// Up to this many points are held in f64, whatever the run's precision.
const MOST_POINTS_IN_F64: usize = 1 << 20;
/// The fewest values that are worth another thread.
const VALUES_PER_THREAD: usize = 1 << 16;

/// A range of points along each axis.
pub type Region = [Range<usize>; 3];

fn size_of_region(region: &Region) -> [usize; 3] {
    region.each_ref().map(Range::len)
}

/// What one pass over some values gathers.
#[derive(Clone, Copy, Debug, Default)]
pub struct ValueMoments {
    pub sum: f64,
    /// The sum of the squares.
    pub squares: f64,
    /// The largest absolute value.
    pub largest: f64,
}

impl ValueMoments {
    fn add(&mut self, value: f64) {
        self.sum += value;
        self.squares += value * value;
        if value.abs() > self.largest {
            self.largest = value.abs();
        }
    }

    fn merged(self, other: Self) -> Self {
        Self {
            sum: self.sum + other.sum,
            squares: self.squares + other.squares,
            largest: self.largest.max(other.largest),
        }
    }
}

/// Clones, and the views that `turned` and `cut` make, share their values until one of them changes.
#[derive(Clone)]
pub struct Volume {
    pub size: [usize; 3],
    /// The steps between neighbours along each axis, in values.
    strides: [usize; 3],
    /// The index of the point [0, 0, 0] among the values.
    origin: usize,
    /// The precision in which a large volume is held, such as one that is made from this one.
    run_precision: Precision,
    /// The precision of `bytes`.
    held_precision: Precision,
    bytes: Arc<Vec<u8>>,
}

impl Volume {
    /// `order` is that of the axes in memory, such as `Z_FASTEST`.
    pub fn zeros(size: [usize; 3], order: [usize; 3], precision: Precision) -> Self {
        let points: usize = size.iter().product();
        let held_precision = if points <= MOST_POINTS_IN_F64 { Precision::F64 } else { precision };
        Self {
            size,
            strides: strides(size, order),
            origin: 0,
            run_precision: precision,
            held_precision,
            bytes: Arc::new(vec![0; points * held_precision.bytes() as usize]),
        }
    }

    pub fn from_fn(size: [usize; 3], precision: Precision, value: impl Fn([usize; 3]) -> f64 + Sync) -> Self {
        let [_, ny, nz] = size;
        let mut volume = Self::zeros(size, Z_FASTEST, precision);
        if size.contains(&0) {
            return volume;
        }
        let held = volume.held_precision;
        let rows = Arc::make_mut(&mut volume.bytes).par_chunks_mut(nz * held.bytes() as usize);
        rows.enumerate().with_min_len(VALUES_PER_THREAD.div_ceil(nz)).for_each(|(row, bytes)| {
            for z in 0..nz {
                held.set(bytes, z, value([row / ny, row % ny, z]));
            }
        });
        volume
    }

    fn index_of(&self, at: [usize; 3]) -> usize {
        self.origin + at[0] * self.strides[0] + at[1] * self.strides[1] + at[2] * self.strides[2]
    }

    fn origin_of(&self, region: &Region) -> usize {
        self.index_of(region.each_ref().map(|range| range.start))
    }

    /// The axes, with the slowest in memory first.
    fn memory_order(&self) -> [usize; 3] {
        let mut axes = [0, 1, 2];
        axes.sort_by_key(|&axis| Reverse(self.strides[axis]));
        axes
    }

    fn planes_per_thread(&self, axis: usize) -> usize {
        let points_in_plane = self.size[(axis + 1) % 3] * self.size[(axis + 2) % 3];
        VALUES_PER_THREAD.div_ceil(points_in_plane)
    }

    pub fn at(&self, at: [usize; 3]) -> f64 {
        self.held_precision.get(&self.bytes, self.index_of(at))
    }

    /// A function that sets one point at a time.
    pub fn setter(&mut self) -> impl FnMut([usize; 3], f64) {
        let held = self.held_precision;
        let origin = self.origin;
        let [x_stride, y_stride, z_stride] = self.strides;
        let bytes = Arc::make_mut(&mut self.bytes);
        move |[x, y, z], value| held.set(bytes, origin + x * x_stride + y * y_stride + z * z_stride, value)
    }

    /// The view whose axis i is axis `axes[i]` of this one.
    pub fn turned(&self, axes: [usize; 3]) -> Self {
        let size = axes.map(|axis| self.size[axis]);
        let strides = axes.map(|axis| self.strides[axis]);
        Self { size, strides, ..self.clone() }
    }

    /// The view of a region alone.
    pub fn cut(&self, region: &Region) -> Self {
        Self { size: size_of_region(region), origin: self.origin_of(region), ..self.clone() }
    }

    /// The region of these planes along an axis.
    pub fn slab(&self, axis: usize, planes: Range<usize>) -> Region {
        let mut region = self.size.map(|count| 0..count);
        region[axis] = planes;
        region
    }

    /// Thin slabs along an axis, which together are the whole.
    pub fn slabs(&self, axis: usize) -> impl Iterator<Item = Region> {
        let count = self.size[axis];
        (0..count).step_by(TILE).map(move |first| self.slab(axis, first..count.min(first + TILE)))
    }

    /// Hands over each value of a region, with its index in an array of these strides.
    pub fn read(&self, region: &Region, strides: [usize; 3], mut take: impl FnMut(usize, f64)) {
        let origin = self.origin_of(region);
        let bytes = self.bytes.as_slice();
        visit_index_pairs(size_of_region(region), self.strides, strides, |held_index, index| {
            take(index, self.held_precision.get(bytes, origin + held_index));
        });
    }

    /// Sets each value of a region, from its index in an array of these strides.
    pub fn write(&mut self, region: &Region, strides: [usize; 3], value: impl Fn(usize) -> f64) {
        let origin = self.origin_of(region);
        let held = self.held_precision;
        let bytes = Arc::make_mut(&mut self.bytes).as_mut_slice();
        visit_index_pairs(size_of_region(region), self.strides, strides, |held_index, index| {
            held.set(bytes, origin + held_index, value(index));
        });
    }

    /// The values of a region, with z running fastest.
    pub fn values(&self, region: &Region) -> Vec<f64> {
        let size = size_of_region(region);
        let mut values = vec![0.0; size.iter().product()];
        self.read(region, strides(size, Z_FASTEST), |index, value| values[index] = value);
        values
    }

    /// Each plane is summed by itself and the planes are added in order, so any number of threads gives the same bits.
    pub fn moments(&self) -> ValueMoments {
        let axis = self.memory_order()[0];
        let of_plane = |plane: usize| {
            let mut moments = ValueMoments::default();
            self.read(&self.slab(axis, plane..plane + 1), self.strides, |_, value| moments.add(value));
            moments
        };
        let planes = (0..self.size[axis]).into_par_iter().with_min_len(self.planes_per_thread(axis));
        let by_plane: Vec<ValueMoments> = planes.map(of_plane).collect();
        by_plane.into_iter().fold(ValueMoments::default(), ValueMoments::merged)
    }

    pub fn least(&self) -> f64 {
        let mut least = f64::INFINITY;
        self.read(&self.slab(0, 0..self.size[0]), self.strides, |_, value| least = least.min(value));
        least
    }

    pub fn at_least(self, floor: f64) -> Self {
        self.mapped(|value| value.max(floor))
    }

    /// Each value times `factor`, plus `offset`.
    pub fn scaled(self, factor: f64, offset: f64) -> Self {
        if factor == 1.0 && offset == 0.0 { self } else { self.mapped(|value| value * factor + offset) }
    }

    fn mapped(mut self, change: impl Fn(f64) -> f64 + Sync) -> Self {
        let held = self.held_precision;
        let width = held.bytes() as usize;
        Arc::make_mut(&mut self.bytes).par_chunks_mut(VALUES_PER_THREAD * width).for_each(|bytes| {
            for index in 0..bytes.len() / width {
                held.set(bytes, index, change(held.get(bytes, index)));
            }
        });
        self
    }
}

/// Hands over the bytes of an array, slab by slab. Its last axis runs over `parts`, and its others are in this order.
pub fn encode<Failure>(
    parts: &[Volume],
    order: [usize; 3],
    precision: Precision,
    mut take: impl FnMut(&[u8]) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let slowest = order[0];
    let strides = strides(parts[0].size, order).map(|stride| stride * parts.len());
    let mut bytes = Vec::new();
    for slab in parts[0].slabs(slowest) {
        bytes.resize(slab[slowest].len() * strides[slowest] * precision.bytes() as usize, 0);
        for (lane, part) in parts.iter().enumerate() {
            part.read(&slab, strides, |index, value| precision.set(&mut bytes, index + lane, value));
        }
        take(&bytes)?;
    }
    Ok(())
}
