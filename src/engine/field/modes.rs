//! The lowest Fourier modes of a field, from which the host judges a start.

use rustfft::FftPlannerScalar;
use rustfft::num_complex::Complex64;

use super::Field;
use crate::gpu::fft::signed_index;

/// The share of a field's mean square that counts as noise.
const NOISE_SHARE: f64 = 1e-9;
/// The noise of a field at rest, which keeps a quotient by it finite.
const LEAST_NOISE: f64 = 1e-200;

/// The sum of the modes of a small array in C order, with no normalisation, along the first `axes` axes.
pub fn sum_modes(mut modes: Vec<Complex64>, size: [usize; 3], axes: usize) -> Vec<Complex64> {
    for axis in 0..axes {
        let transform = FftPlannerScalar::new().plan_fft_inverse(size[axis]);
        let stride: usize = size[axis + 1..].iter().product();
        for block in modes.chunks_mut(size[axis] * stride) {
            for first in 0..stride {
                let mut line: Vec<Complex64> = block[first..].iter().step_by(stride).copied().collect();
                transform.process(&mut line);
                for (index, value) in line.into_iter().enumerate() {
                    block[first + index * stride] = value;
                }
            }
        }
    }
    modes
}

pub struct LowModes {
    size: [usize; 3],
    /// So many of the first axes are transformed. Along any other, the index is that of a plane.
    transformed_axes: usize,
    components: [Vec<Complex64>; 3],
    /// A mean square that is negligible beside the field's, and well above its round-off in f32.
    pub noise: f64,
}

impl LowModes {
    /// The modes up to `reach` along each axis.
    pub fn of(field: &Field, reach: [usize; 3]) -> Self {
        Self::new(&field.coarsened(reach.map(Some)), 3, field.speeds().rms)
    }

    /// The modes up to `reach` along x and y, in each plane.
    pub fn in_planes(field: &Field, reach: usize) -> Self {
        Self::new(&field.coarsened([Some(reach), Some(reach), None]), 2, field.speeds().rms)
    }

    fn new(coarse: &Field, transformed_axes: usize, rms: f64) -> Self {
        let points = coarse.points();
        let summed_points = coarse.size[..transformed_axes].iter().product::<usize>() as f64;
        let modes_of = |component: usize| {
            let values = &coarse.values()[component * points..][..points];
            let sums = sum_modes(values.iter().map(Complex64::from).collect(), coarse.size, transformed_axes);
            // The forward transform of real values is the conjugate of their inverse one.
            sums.into_iter().map(|sum| sum.conj() / summed_points).collect()
        };
        Self {
            size: coarse.size,
            transformed_axes,
            components: [0, 1, 2].map(modes_of),
            noise: NOISE_SHARE * rms * rms + LEAST_NOISE,
        }
    }

    /// The signed indices and the velocity of each mode but Nyquist's, with the last index running fastest.
    pub fn each(&self) -> impl Iterator<Item = ([i64; 3], [Complex64; 3])> {
        (0..self.components[0].len()).filter_map(move |index| {
            let mode = self.signed_indices(index)?;
            let velocity = self.components.each_ref().map(|modes| modes[index]);
            Some((mode, velocity))
        })
    }

    /// None for a Nyquist mode, which has no sign.
    fn signed_indices(&self, index: usize) -> Option<[i64; 3]> {
        let [_, ny, nz] = self.size;
        let at = [index / (ny * nz), index / nz % ny, index % nz];
        let mut mode = at.map(|place| place as i64);
        for axis in 0..self.transformed_axes {
            if 2 * at[axis] == self.size[axis] {
                return None;
            }
            mode[axis] = signed_index(at[axis], self.size[axis]);
        }
        Some(mode)
    }
}
