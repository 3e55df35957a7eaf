//! The lowest Fourier modes of a field, from which the host judges a start.

use rustfft::FftPlannerScalar;
use rustfft::num_complex::Complex64;

use super::Field;
use crate::gpu::fft::signed_index;

/// The sum of the modes of a small array [x][y][z], with no normalisation, along the first `axes` axes.
pub fn sum_modes(mut modes: Vec<Complex64>, size: [usize; 3], axes: usize) -> Vec<Complex64> {
    for axis in 0..axes {
        let (transform, stride) =
            (FftPlannerScalar::new().plan_fft_inverse(size[axis]), size[axis + 1..].iter().product());
        for block in modes.chunks_mut(size[axis] * stride) {
            for first in 0..stride {
                let mut line: Vec<Complex64> = block[first..].iter().step_by(stride).copied().collect();
                transform.process(&mut line);
                block[first..].iter_mut().step_by(stride).zip(line).for_each(|(slot, value)| *slot = value);
            }
        }
    }
    modes
}

pub struct LowModes {
    size: [usize; 3],
    /// The first axes, which are transformed.
    axes: usize,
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

    fn new(coarse: &Field, axes: usize, rms: f64) -> Self {
        let count = coarse.size[..axes].iter().product::<usize>() as f64;
        let components = [0, 1, 2].map(|component| {
            let values = coarse.values()[component * coarse.points()..][..coarse.points()].iter().map(Complex64::from);
            sum_modes(values.collect(), coarse.size, axes).into_iter().map(|sum| sum.conj() / count).collect()
        });
        Self { size: coarse.size, axes, components, noise: 1e-9 * rms * rms + 1e-200 }
    }

    /// The signed indices and the velocity of each mode but Nyquist's, with the last index running fastest.
    pub fn each(&self) -> impl Iterator<Item = ([i64; 3], [Complex64; 3])> {
        let [_, ny, nz] = self.size;
        (0..self.components[0].len()).filter_map(move |index| {
            let at = [index / (ny * nz), index / nz % ny, index % nz];
            let mode = [0, 1, 2]
                .map(|axis| if axis < self.axes { signed_index(at[axis], self.size[axis]) } else { at[axis] as i64 });
            let is_nyquist = (0..self.axes).any(|axis| 2 * at[axis] == self.size[axis]);
            (!is_nyquist).then(|| (mode, self.components.each_ref().map(|modes| modes[index])))
        })
    }
}
