//! Interpolation, filters and shifts along a periodic axis.

use std::f64::consts::TAU;

use rustfft::FftPlannerScalar;
use rustfft::num_complex::Complex64;

use super::Volume;
use crate::gpu::fft::signed_index;

/// A mode's index in the transform of an old line and in that of the new one, and what it is multiplied by.
struct ModeMove {
    from: usize,
    to: usize,
    factor: Complex64,
}

impl Volume {
    /// Its modes along `axis`, each times its `factor`, at `count` points. The factor of −m must be the conjugate of
    /// that of m, so that a real line stays real.
    fn map_modes(self, axis: usize, count: usize, factor: impl Fn(i64) -> Complex64) -> Self {
        let old_count = self.size[axis];
        let mut planner = FftPlannerScalar::new();
        let forward = planner.plan_fft_forward(old_count);
        let inverse = planner.plan_fft_inverse(count);

        let mut moves = Vec::new();
        for from in 0..old_count {
            let mode = signed_index(from, old_count);
            let factor = factor(mode) / old_count as f64;
            // A dropped mode must not overwrite the kept one that has its index on a coarser grid.
            if factor != Complex64::ZERO {
                moves.push(ModeMove { from, to: mode.rem_euclid(count as i64) as usize, factor });
            }
        }

        self.map_lines(axis, count, |old_lines, new_lines| {
            forward.process(old_lines);
            for (old_modes, new_modes) in old_lines.chunks(old_count).zip(new_lines.chunks_mut(count)) {
                for &ModeMove { from, to, factor } in &moves {
                    new_modes[to] = old_modes[from] * factor;
                }
            }
            inverse.process(new_lines);
        })
    }

    /// The Fourier interpolant at `count` points that lie `shift` periods further on, with mode m times `gain(m)`. The
    /// Nyquist mode is dropped.
    pub fn interpolated(self, axis: usize, count: usize, shift: f64, gain: impl Fn(f64) -> f64) -> Self {
        let coarser_count = count.min(self.size[axis]) as i64;
        self.map_modes(axis, count, |mode| {
            if 2 * mode.abs() >= coarser_count {
                return Complex64::ZERO;
            }
            Complex64::from_polar(gain(mode as f64), TAU * mode as f64 * shift)
        })
    }

    fn translated(self, axis: usize, cells: f64) -> Self {
        let count = self.size[axis];
        let cells = cells.rem_euclid(count as f64);
        // A move by whole cells needs no transform, and so adds no round-off.
        if cells.fract() == 0.0 {
            return self.map_lines(axis, count, |old_lines, new_lines| {
                new_lines.copy_from_slice(old_lines);
                for line in new_lines.chunks_mut(count) {
                    line.rotate_right(cells as usize % count);
                }
            });
        }
        self.map_modes(axis, count, |mode| {
            // The Nyquist mode has no phase, so it moves by whole cells.
            let distance = if 2 * mode.abs() == count as i64 { cells.round() } else { cells };
            Complex64::cis(-TAU * mode as f64 * distance / count as f64)
        })
    }

    /// Moved on by some cells along each axis. It keeps the energy of every mode.
    pub fn drifted(mut self, cells: [f64; 3]) -> Self {
        for (axis, distance) in cells.into_iter().enumerate() {
            if distance != 0.0 {
                self = self.translated(axis, distance);
            }
        }
        self
    }
}
