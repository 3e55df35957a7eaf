//! The amplitudes with which the complete shells hold exactly the energies of a table. The device draws the phases.

#[cfg(test)]
mod tests;

use super::random::key_of;
use crate::engine::numerics::spectrum::Spectrum;
use crate::engine::solver::observe::SHELL_OFFSET;
use crate::engine::solver::start::{Radii, filter_gain, recipe};
use crate::engine::spec::Spec;

/// What one index along one axis gives to the modes that have it, with either sign.
#[derive(Clone, Copy)]
struct AxisPart {
    /// Its part of their place among the radii.
    offset: usize,
    k_square: f64,
    signs: f64,
    /// The share of their energy that the explicit filter leaves.
    kept: f64,
}

impl AxisPart {
    /// Those of each index from 0 up.
    fn along(spec: &Spec, radii: &Radii, axis: usize) -> Vec<Self> {
        let lowest = spec.mesh().lowest_wavenumbers()[axis];
        let at = |index: u32| Self {
            offset: radii.offset(axis, index),
            k_square: (f64::from(index) * lowest).powi(2),
            signs: if index > 0 { 2.0 } else { 1.0 },
            kept: filter_gain(spec.solver, index, spec.grid[axis]).powi(2),
        };
        (0..=radii.reach[axis]).map(at).collect()
    }
}

/// The modes at one place among the radii.
#[derive(Clone, Copy, Default)]
struct Radius {
    /// In the device's units.
    k_square: f64,
    modes: f64,
    /// As `modes`, where each counts with the share that the explicit filter leaves.
    kept_modes: f64,
}

impl Radius {
    fn shell(&self) -> usize {
        (self.k_square.sqrt() + SHELL_OFFSET) as usize
    }
}

fn count_modes(spec: &Spec) -> Vec<Radius> {
    let places = Radii::of(&spec.mesh());
    let [along_x, along_y, along_z] = [0, 1, 2].map(|axis| AxisPart::along(spec, &places, axis));
    let mut radii = vec![Radius::default(); places.count as usize];
    for z in &along_z {
        for y in &along_y {
            for x in &along_x {
                let Some(radius) = radii.get_mut(x.offset + y.offset + z.offset) else { break };
                let modes = x.signs * y.signs * z.signs;
                radius.k_square = x.k_square + y.k_square + z.k_square;
                radius.modes += modes;
                radius.kept_modes += modes * x.kept * y.kept * z.kept;
            }
        }
    }
    radii
}

/// The sizes of the modes of a start from a table, in the case's units.
pub struct Amplitudes {
    /// |û|² at each place among the radii, before the explicit filter.
    squares: Vec<f64>,
    /// ⟨u·u⟩ of all modes.
    pub mean_square: f64,
    /// ⟨u·u⟩ of those in the forced band.
    pub band_square: f64,
}

impl Amplitudes {
    pub fn new(spec: &Spec, table: &Spectrum) -> Self {
        let shell_width = 1.0 / spec.length_unit();
        let last_shell = spec.complete_shells() as usize;
        let radii = count_modes(spec);
        let is_filled = |radius: &Radius| (1..=last_shell).contains(&radius.shell());

        // Within its shell, a mode's share of the energy follows E(k)/k².
        let mut squares = vec![0.0; radii.len()];
        let mut sums = vec![0.0; last_shell + 1];
        for (radius, square) in radii.iter().zip(&mut squares).filter(|(radius, _)| is_filled(radius)) {
            *square = table.energy(radius.k_square.sqrt() * shell_width) / radius.k_square;
            sums[radius.shell()] += radius.modes * *square;
        }

        // A shell's energy is half the sum of its squares.
        let mut scales = vec![0.0; last_shell + 1];
        for shell in 1..=last_shell {
            let energy = table.energy(shell as f64 * shell_width) * shell_width;
            scales[shell] = 2.0 * energy / sums[shell].max(f64::MIN_POSITIVE);
        }

        let edge = spec.amplified_edge().unwrap_or(0.0);
        let mut mean_square = 0.0;
        let mut band_square = 0.0;
        for (radius, square) in radii.iter().zip(&mut squares).filter(|(radius, _)| is_filled(radius)) {
            *square *= scales[radius.shell()];
            mean_square += radius.kept_modes * *square;
            if radius.k_square.sqrt() <= edge {
                band_square += radius.kept_modes * *square;
            }
        }
        Self { squares, mean_square, band_square }
    }

    /// What the device needs to draw the modes of this seed, with velocities divided by `unit`.
    pub fn recipe(&self, seed: u64, unit: f64) -> Vec<f64> {
        recipe(key_of(seed), self.squares.iter().map(|square| square.sqrt() / unit))
    }
}
