//! Carries fields from the frame of a box's mean flow, in which the solvers step, to that of the box.

use std::f64::consts::TAU;

use rustfft::FftPlannerScalar;
use rustfft::num_complex::Complex64;

use super::{Field, map_lines};
use crate::fft::signed_index;

/// Moves an array [x][y][z] on by some cells along one axis. It keeps the energy of every mode.
pub fn translate(values: &[f64], size: [usize; 3], axis: usize, cells: f64) -> Vec<f64> {
    let (count, mut planner) = (size[axis], FftPlannerScalar::new());
    let cells = cells.rem_euclid(count as f64);
    if cells.fract() == 0.0 {
        return map_lines(values, size, axis, count, |given, made| {
            made.copy_from_slice(given);
            made.rotate_right(cells as usize % count);
        });
    }
    let (forward, inverse) = (planner.plan_fft_forward(count), planner.plan_fft_inverse(count));
    let factor = |index: usize| {
        // The Nyquist mode has no phase, so it moves by whole cells.
        let by = if 2 * index == count { cells.round() } else { cells };
        Complex64::from_polar(1.0 / count as f64, -TAU * signed_index(index, count) as f64 * by / count as f64)
    };
    let factors: Vec<Complex64> = (0..count).map(factor).collect();
    map_lines(values, size, axis, count, |given, made| {
        let mut modes: Vec<Complex64> = given.iter().map(Complex64::from).collect();
        forward.process(&mut modes);
        modes.iter_mut().zip(&factors).for_each(|(mode, factor)| *mode *= factor);
        inverse.process(&mut modes);
        made.iter_mut().zip(modes).for_each(|(slot, value)| *slot = value.re);
    })
}

impl Field {
    pub(crate) fn mean(&self) -> [f64; 3] {
        let points = self.points();
        [0, 1, 2].map(|component| self.values[component * points..][..points].iter().sum::<f64>() / points as f64)
    }

    pub(crate) fn add(&mut self, uniform: [f64; 3]) {
        let points = self.points();
        for (component, speed) in self.values.chunks_mut(points).zip(uniform).filter(|(_, speed)| *speed != 0.0) {
            component.iter_mut().for_each(|value| *value += speed);
        }
    }

    /// The field as seen from a frame through which its own has moved by `cells`, at `speed`.
    pub(crate) fn drifted(mut self, speed: [f64; 3], cells: [f64; 3]) -> Self {
        let points = self.points();
        for axis in (0..3).filter(|&axis| cells[axis] != 0.0) {
            for component in self.values.chunks_mut(points) {
                component.copy_from_slice(&translate(component, self.size, axis, cells[axis]));
            }
        }
        self.add(speed);
        self
    }
}
