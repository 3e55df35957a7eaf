//! Interpolation, filters and shifts along a periodic axis.

use std::f64::consts::TAU;

use rustfft::FftPlannerScalar;
use rustfft::num_complex::Complex64;

use super::Volume;
use crate::gpu::fft::signed_index;

impl Volume {
    /// Its modes along `axis`, each times its `factor`, at `count` points. The factor of −m is the conjugate of that of m.
    fn map_modes(self, axis: usize, count: usize, factor: impl Fn(i64) -> Complex64) -> Self {
        let (given_count, mut planner) = (self.size[axis], FftPlannerScalar::new());
        let (forward, inverse) = (planner.plan_fft_forward(given_count), planner.plan_fft_inverse(count));
        let describe = |from: usize| {
            let mode = signed_index(from, given_count);
            (from, mode.rem_euclid(count as i64) as usize, factor(mode) / given_count as f64)
        };
        let moves: Vec<_> = (0..given_count).map(describe).filter(|(.., factor)| *factor != Complex64::ZERO).collect();
        self.map_lines(axis, count, |given, made| {
            forward.process(given);
            for (modes, moved) in given.chunks(given_count).zip(made.chunks_mut(count)) {
                moves.iter().for_each(|&(from, to, factor)| moved[to] = modes[from] * factor);
            }
            inverse.process(made);
        })
    }

    /// The Fourier interpolant at `count` points that lie `shift` periods further on, with mode m times `gain(m)`. The
    /// Nyquist mode is dropped.
    pub fn interpolated(self, axis: usize, count: usize, shift: f64, gain: impl Fn(f64) -> f64) -> Self {
        let fewer = count.min(self.size[axis]) as i64;
        self.map_modes(axis, count, |mode| match 2 * mode.abs() < fewer {
            true => Complex64::from_polar(gain(mode as f64), TAU * mode as f64 * shift),
            false => Complex64::ZERO,
        })
    }

    fn translated(self, axis: usize, cells: f64) -> Self {
        let count = self.size[axis];
        let cells = cells.rem_euclid(count as f64);
        if cells.fract() == 0.0 {
            return self.map_lines(axis, count, |given, made| {
                made.copy_from_slice(given);
                made.chunks_mut(count).for_each(|line| line.rotate_right(cells as usize % count));
            });
        }
        self.map_modes(axis, count, |mode| {
            // The Nyquist mode has no phase, so it moves by whole cells.
            let by = if 2 * mode.abs() == count as i64 { cells.round() } else { cells };
            Complex64::cis(-TAU * mode as f64 * by / count as f64)
        })
    }

    /// Moved on by some cells along each axis. It keeps the energy of every mode.
    pub fn drifted(self, cells: [f64; 3]) -> Self {
        (0..3).filter(|&axis| cells[axis] != 0.0).fold(self, |volume, axis| volume.translated(axis, cells[axis]))
    }
}
