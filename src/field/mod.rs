//! A velocity field on the host, and its interpolation to other grids.

mod drift;
mod modes;

use std::f64::consts::TAU;

use rustfft::FftPlannerScalar;
use rustfft::num_complex::Complex64;

use crate::fft::signed_index;
use crate::legendre::{Lobatto, dot};
pub use drift::translate;
pub use modes::LowModes;

/// The three components of a velocity at the points of a grid.
///
/// Point i lies at iL/n. In a channel z runs upwards over the Gauss-Lobatto-Legendre points, and in the compact
/// solver component c lies half a cell further along axis c.
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub(crate) size: [usize; 3],
    /// Any fields that follow the three components lie at the points, and are resampled with them.
    pub(crate) values: Vec<f64>,
}

/// Replaces each line along `axis` of an array [x][y][z] by the `length` values that `change` writes.
pub fn map_lines<T: Copy + Default>(
    values: &[T],
    size: [usize; 3],
    axis: usize,
    length: usize,
    mut change: impl FnMut(&mut [T], &mut [T]),
) -> Vec<T> {
    let (count, stride) = (size[axis], size[axis + 1..].iter().product::<usize>());
    let mut result = vec![T::default(); values.len() / count * length];
    let (mut given, mut made) = (vec![T::default(); count], vec![T::default(); length]);
    for (source, target) in values.chunks(count * stride).zip(result.chunks_mut(length * stride)) {
        for first in 0..stride {
            given.iter_mut().zip(source[first..].iter().step_by(stride)).for_each(|(slot, value)| *slot = *value);
            change(&mut given, &mut made);
            target[first..].iter_mut().step_by(stride).zip(&made).for_each(|(slot, value)| *slot = *value);
        }
    }
    result
}

/// The sum of the modes, with no normalisation, along the first `axes` axes.
pub fn synthesise(mut modes: Vec<Complex64>, size: [usize; 3], axes: usize) -> Vec<Complex64> {
    for axis in 0..axes {
        let transform = FftPlannerScalar::new().plan_fft_inverse(size[axis]);
        let mut scratch = vec![Complex64::ZERO; transform.get_inplace_scratch_len()];
        modes = map_lines(&modes, size, axis, size[axis], |given, made| {
            transform.process_with_scratch(given, &mut scratch);
            made.copy_from_slice(given);
        });
    }
    modes
}

impl Field {
    /// The points along x, y and z.
    pub fn size(&self) -> [usize; 3] {
        self.size
    }

    /// All values in C order, indexed by component, x, y and z, as in `final.npy`.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    pub(crate) fn from_fn(size: [usize; 3], value: impl Fn(usize, [usize; 3]) -> f64) -> Self {
        let [nx, ny, nz] = size;
        let at = |index: usize| value(index / (nx * ny * nz), [index / (ny * nz) % nx, index / nz % ny, index % nz]);
        Self { size, values: (0..3 * nx * ny * nz).map(at).collect() }
    }

    pub(crate) fn points(&self) -> usize {
        self.size.iter().product()
    }

    pub(crate) fn at(&self, component: usize, [x, y, z]: [usize; 3]) -> f64 {
        self.values[((component * self.size[0] + x) * self.size[1] + y) * self.size[2] + z]
    }

    pub(crate) fn largest(&self) -> f64 {
        self.values.iter().fold(0.0, |largest, value| value.abs().max(largest))
    }

    /// The root mean square of the speed over the points.
    pub(crate) fn rms(&self) -> f64 {
        (dot(&self.values, &self.values) / self.points() as f64).sqrt()
    }

    /// The rms of the difference from `other`, over this field's own.
    pub(crate) fn relative_difference(&self, other: &Field) -> f64 {
        let squares: f64 = self.values.iter().zip(&other.values).map(|(own, other)| (own - other).powi(2)).sum();
        (squares / dot(&self.values, &self.values).max(f64::MIN_POSITIVE)).sqrt()
    }

    fn map_components(&self, axis: usize, count: usize, mut change: impl FnMut(usize, &mut [f64], &mut [f64])) -> Self {
        let mut size = self.size;
        size[axis] = count;
        let each = |(component, values)| {
            map_lines(values, self.size, axis, count, |given, made| change(component, given, made))
        };
        Self { size, values: self.values.chunks(self.points()).enumerate().flat_map(each).collect() }
    }

    /// The Fourier interpolant along `axis` at `count` points, with mode m times `gain(m)`. The component along the
    /// axis is also moved on by `shift` periods. The Nyquist mode is dropped.
    pub(crate) fn fourier_map(&self, axis: usize, count: usize, shift: f64, gain: impl Fn(f64) -> f64) -> Self {
        let (given_count, mut planner) = (self.size[axis], FftPlannerScalar::new());
        let (forward, inverse) = (planner.plan_fft_forward(given_count), planner.plan_fft_inverse(count));
        let kept = (0..given_count).map(|index| (index, signed_index(index, given_count)));
        let kept = kept.filter(|(_, mode)| 2 * (mode.unsigned_abs() as usize) < count.min(given_count));
        let describe = |(from, mode): (usize, i64)| {
            let weights = [0.0, shift]
                .map(|by| Complex64::from_polar(gain(mode as f64) / given_count as f64, TAU * mode as f64 * by));
            (from, mode.rem_euclid(count as i64) as usize, weights)
        };
        let moves: Vec<_> = kept.map(describe).collect();
        self.map_components(axis, count, |component, given, made| {
            let mut modes: Vec<Complex64> = given.iter().map(Complex64::from).collect();
            forward.process(&mut modes);
            let mut moved = vec![Complex64::ZERO; count];
            moves
                .iter()
                .for_each(|&(from, to, weights)| moved[to] = modes[from] * weights[usize::from(component == axis)]);
            inverse.process(&mut moved);
            made.iter_mut().zip(moved).for_each(|(slot, value)| *slot = value.re);
        })
    }

    /// The field with only its modes up to `reach`, along each axis that has one.
    pub(crate) fn coarsened(&self, reach: [Option<usize>; 3]) -> Self {
        let coarsen = |coarse: Option<Self>, axis: usize| match reach[axis].map(|reach| 2 * reach + 1) {
            Some(count) if count < self.size[axis] => {
                Some(coarse.as_ref().unwrap_or(self).fourier_map(axis, count, 0.0, |_| 1.0))
            }
            _ => coarse,
        };
        [2, 1, 0].into_iter().fold(None, coarsen).unwrap_or_else(|| self.clone())
    }

    /// New planes, each a row of `matrix` times the old ones. The wall-normal component has a matrix of its own.
    pub(crate) fn mix_planes(&self, matrix: &[Vec<f64>], normal: &[Vec<f64>]) -> Self {
        self.map_components(2, matrix.len(), |component, given, made| {
            made.iter_mut()
                .zip(if component == 2 { normal } else { matrix })
                .for_each(|(slot, row)| *slot = dot(row, given))
        })
    }

    /// The polynomial interpolant along z at `count` Legendre points.
    pub(crate) fn on_planes(&self, count: usize) -> Self {
        let own = Lobatto::new(self.size[2]);
        let matrix: Vec<Vec<f64>> = Lobatto::new(count).nodes.iter().map(|&z| own.interpolation(z)).collect();
        self.mix_planes(&matrix, &matrix)
    }
}

#[cfg(test)]
#[test]
fn fields_beyond_the_velocity_are_resampled_at_their_points() {
    let wave = |count: usize| {
        let value = |index: usize| (index / count + 1) as f64 * (TAU * index as f64 / count as f64).sin();
        Field { size: [count, 1, 1], values: (0..5 * count).map(value).collect() }
    };
    let finer = wave(4).fourier_map(0, 6, 0.25, |_| 1.0);
    assert!(crate::testing::mismatch(&finer.values[6..], &wave(6).values[6..]) < 1e-14);
}
