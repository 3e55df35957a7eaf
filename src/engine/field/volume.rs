//! One value at each point of a grid. It is read and changed in blocks, so that no large one is ever held twice.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use rustfft::num_complex::Complex64;

use crate::gpu::precision::Precision;

/// Up to this many points are held in f64, whatever the run's precision.
const MOST_EXACT: usize = 1 << 20;
/// The side of the squares in which an array is transposed. It fills a cache line in f32.
const TILE: usize = 16;
/// The fewest values that are worth another thread.
const GRAIN: usize = 1 << 16;

/// A range of points along each axis.
pub type Block = [Range<usize>; 3];

/// Orders of the axes in memory, with the slowest first.
pub const Z_FASTEST: [usize; 3] = [0, 1, 2];
pub const X_FASTEST: [usize; 3] = [2, 1, 0];

/// The steps between neighbours along each axis, in an array of this size and order.
pub fn strides(size: [usize; 3], [slow, middle, fast]: [usize; 3]) -> [usize; 3] {
    let mut strides = [1; 3];
    (strides[middle], strides[slow]) = (size[fast], size[fast] * size[middle]);
    strides
}

/// Calls `visit` with the index of each point under two sets of strides, in an order that suits both.
fn pair_up(size: [usize; 3], [own, other]: [[usize; 3]; 2], mut visit: impl FnMut(usize, usize)) {
    let mut axes = [0, 1, 2];
    axes.sort_by_key(|&axis| (size[axis] == 1, own[axis]));
    axes[1..].sort_by_key(|&axis| (size[axis] == 1, other[axis]));
    let [[ni, nj, nk], own, other] = [size, own, other].map(|each| axes.map(|axis| each[axis]));
    let run = if other[0] <= other[1] { ni.max(1) } else { TILE };
    for (k, top) in (0..nk).flat_map(|k| (0..nj).step_by(TILE).map(move |top| (k, top))) {
        for left in (0..ni).step_by(run) {
            for j in top..nj.min(top + TILE) {
                let starts = [own, other].map(|strides| k * strides[2] + j * strides[1]);
                (left..ni.min(left + run)).for_each(|i| visit(starts[0] + i * own[0], starts[1] + i * other[0]));
            }
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Moments {
    pub sum: f64,
    pub squares: f64,
    pub largest: f64,
}

/// Clones, and the views that `turned` and `cut` make, share their values until one of them changes.
#[derive(Clone)]
pub struct Volume {
    pub size: [usize; 3],
    strides: [usize; 3],
    first: usize,
    /// That in which a large one is held, and that of this one.
    precision: Precision,
    held: Precision,
    bytes: Arc<Vec<u8>>,
}

impl Volume {
    pub fn zeros(size: [usize; 3], order: [usize; 3], precision: Precision) -> Self {
        let points: usize = size.iter().product();
        let held = if points <= MOST_EXACT { Precision::F64 } else { precision };
        let bytes = Arc::new(vec![0; points * held.bytes() as usize]);
        Self { size, strides: strides(size, order), first: 0, precision, held, bytes }
    }

    pub fn from_fn(size: [usize; 3], precision: Precision, value: impl Fn([usize; 3]) -> f64 + Sync) -> Self {
        let mut volume = Self::zeros(size, Z_FASTEST, precision);
        let ([_, ny, nz], held) = (size, volume.held);
        let rows = Arc::make_mut(&mut volume.bytes).par_chunks_mut(nz * held.bytes() as usize).enumerate();
        rows.with_min_len(GRAIN.div_ceil(nz))
            .for_each(|(row, bytes)| (0..nz).for_each(|z| held.set(bytes, z, value([row / ny, row % ny, z]))));
        volume
    }

    fn offset(&self, at: [usize; 3]) -> usize {
        self.first + at[0] * self.strides[0] + at[1] * self.strides[1] + at[2] * self.strides[2]
    }

    fn order(&self) -> [usize; 3] {
        let mut axes = [0, 1, 2];
        axes.sort_by_key(|&axis| Reverse(self.strides[axis]));
        axes
    }

    pub fn at(&self, at: [usize; 3]) -> f64 {
        self.held.get(&self.bytes, self.offset(at))
    }

    /// A function that sets one point at a time.
    pub fn setter(&mut self) -> impl FnMut([usize; 3], f64) {
        let (held, first, [a, b, c], bytes) = (self.held, self.first, self.strides, Arc::make_mut(&mut self.bytes));
        move |[x, y, z], value| held.set(bytes, first + x * a + y * b + z * c, value)
    }

    /// The view whose axis i is axis `axes[i]` of this one.
    pub fn turned(&self, axes: [usize; 3]) -> Self {
        Self { size: axes.map(|axis| self.size[axis]), strides: axes.map(|axis| self.strides[axis]), ..self.clone() }
    }

    pub fn cut(&self, block: &Block) -> Self {
        let (size, start) = (block.each_ref().map(Range::len), block.each_ref().map(|range| range.start));
        Self { size, first: self.offset(start), ..self.clone() }
    }

    /// These planes along an axis.
    pub fn slab(&self, axis: usize, planes: Range<usize>) -> Block {
        let mut block = self.size.map(|count| 0..count);
        block[axis] = planes;
        block
    }

    /// Thin slabs along an axis, which together are the whole.
    pub fn slabs(&self, axis: usize) -> impl Iterator<Item = Block> {
        let count = self.size[axis];
        (0..count).step_by(TILE).map(move |first| self.slab(axis, first..count.min(first + TILE)))
    }

    /// Hands over each value of a block, with its index in an array of these strides.
    pub fn read(&self, block: &Block, strides: [usize; 3], mut take: impl FnMut(usize, f64)) {
        let (first, bytes) = (self.offset(block.each_ref().map(|range| range.start)), self.bytes.as_slice());
        let size = block.each_ref().map(Range::len);
        pair_up(size, [self.strides, strides], |own, index| take(index, self.held.get(bytes, first + own)));
    }

    /// Sets each value of a block, from its index in an array of these strides.
    pub fn write(&mut self, block: &Block, strides: [usize; 3], value: impl Fn(usize) -> f64) {
        let (first, held) = (self.offset(block.each_ref().map(|range| range.start)), self.held);
        let (size, bytes) = (block.each_ref().map(Range::len), Arc::make_mut(&mut self.bytes).as_mut_slice());
        pair_up(size, [self.strides, strides], |own, index| held.set(bytes, first + own, value(index)));
    }

    /// The values of a block, with z running fastest.
    pub fn values(&self, block: &Block) -> Vec<f64> {
        let size = block.each_ref().map(Range::len);
        let mut values = vec![0.0; size.iter().product()];
        self.read(block, strides(size, Z_FASTEST), |index, value| values[index] = value);
        values
    }

    /// The sums run in a fixed order, on any number of threads.
    pub fn moments(&self) -> Moments {
        let axis = self.order()[0];
        let plane = |index: usize| {
            let mut own = Moments::default();
            self.read(&self.slab(axis, index..index + 1), self.strides, |_, value| {
                own.sum += value;
                own.squares += value * value;
                if value.abs() > own.largest {
                    own.largest = value.abs();
                }
            });
            own
        };
        let planes = (0..self.size[axis]).into_par_iter().with_min_len(self.grain(axis));
        planes.map(plane).collect::<Vec<_>>().into_iter().fold(Moments::default(), |all, own| Moments {
            sum: all.sum + own.sum,
            squares: all.squares + own.squares,
            largest: all.largest.max(own.largest),
        })
    }

    /// The planes along an axis that one thread takes.
    fn grain(&self, axis: usize) -> usize {
        GRAIN.div_ceil(self.size[(axis + 1) % 3] * self.size[(axis + 2) % 3])
    }

    /// Each value times `factor`, plus `offset`.
    pub fn scaled(mut self, factor: f64, offset: f64) -> Self {
        if (factor, offset) != (1.0, 0.0) {
            let (held, width) = (self.held, self.held.bytes() as usize);
            Arc::make_mut(&mut self.bytes).par_chunks_mut(GRAIN * width).for_each(|bytes| {
                (0..bytes.len() / width)
                    .for_each(|index| held.set(bytes, index, held.get(bytes, index) * factor + offset))
            });
        }
        self
    }

    /// Each value plus the entry of `profile` for its plane.
    pub fn plus_profile(self, profile: &[f64]) -> Self {
        if profile.iter().all(|value| *value == profile[0]) {
            return self.scaled(1.0, profile[0]);
        }
        self.map_lines(2, profile.len(), |given, made| {
            for ((slot, value), &added) in made.iter_mut().zip(given).zip(profile.iter().cycle()) {
                *slot = *value + Complex64::new(added, added);
            }
        })
    }

    /// Replaces each line along `axis` by one of `length` values. `change` gets many lines end to end, and room for the
    /// new ones. Two real lines make each complex one, so it must treat both parts alike.
    pub fn map_lines(
        mut self,
        axis: usize,
        length: usize,
        change: impl Fn(&mut [Complex64], &mut [Complex64]) + Sync,
    ) -> Self {
        let (mut size, count, order) = (self.size, self.size[axis], self.order());
        size[axis] = length;
        let outer = if order[0] == axis { order[1] } else { order[0] };
        let (across, grain) = (3 - axis - outer, self.grain(outer));
        let pairs = size[across].div_ceil(2);
        let halves = |plane: usize, length: usize| {
            let (mut block, mut strides) = ([0..length, 0..length, 0..length], [1; 3]);
            (block[outer], strides[across]) = (plane..plane + 1, length);
            [0..pairs, pairs..size[across]].map(|lines| {
                block[across] = lines;
                (block.clone(), strides)
            })
        };
        let mut resized = (length != count).then(|| Self::zeros(size, order, self.precision));
        let at_once = grain * rayon::current_num_threads();
        for first in (0..size[outer]).step_by(at_once) {
            let changed = |plane: usize| {
                let [mut given, mut made] = [count, length].map(|length| vec![Complex64::ZERO; pairs * length]);
                let [real, imaginary] = halves(plane, count);
                self.read(&real.0, real.1, |index, value| given[index].re = value);
                self.read(&imaginary.0, imaginary.1, |index, value| given[index].im = value);
                change(&mut given, &mut made);
                made
            };
            let planes = (first..size[outer].min(first + at_once)).into_par_iter().with_min_len(grain);
            for (plane, made) in (first..).zip(planes.map(changed).collect::<Vec<_>>()) {
                let (target, [real, imaginary]) = (resized.as_mut().unwrap_or(&mut self), halves(plane, length));
                target.write(&real.0, real.1, |index| made[index].re);
                target.write(&imaginary.0, imaginary.1, |index| made[index].im);
            }
        }
        resized.unwrap_or(self)
    }
}

/// Hands over the bytes of an array whose last axis runs over `parts`, and whose others are in this order, slab by slab.
pub fn encode(
    parts: &[Volume],
    order: [usize; 3],
    precision: Precision,
    mut take: impl FnMut(&[u8]) -> std::io::Result<()>,
) -> std::io::Result<()> {
    let (strides, mut bytes) = (strides(parts[0].size, order).map(|stride| stride * parts.len()), Vec::new());
    parts[0].slabs(order[0]).try_for_each(|slab| {
        bytes.resize(slab[order[0]].len() * strides[order[0]] * precision.bytes() as usize, 0);
        for (lane, part) in parts.iter().enumerate() {
            part.read(&slab, strides, |index, value| precision.set(&mut bytes, index + lane, value));
        }
        take(&bytes)
    })
}
