//! Solenoidal modes with random phases, whose complete shells hold exactly the energies of a table.

use std::f64::consts::TAU;

use rayon::prelude::*;
use rustfft::num_complex::Complex64;

use super::Dice;
use crate::engine::closure::Filter;
use crate::engine::numerics::spectrum::Spectrum;
use crate::engine::solver::compact::modified_phase;
use crate::engine::solver::observe::SHELL_OFFSET;
use crate::engine::spec::Spec;
use crate::gpu::Shape;
use crate::gpu::fft::signed_index;

fn length(vector: [f64; 3]) -> f64 {
    vector.iter().map(|part| part * part).sum::<f64>().sqrt()
}

/// A complex unit vector normal to `k`: Rogallo (1981), NASA TM 81315.
fn normal_to(k: [f64; 3], dice: &mut Dice) -> [Complex64; 3] {
    let (across, whole) = (length([k[0], k[1], 0.0]), length(k));
    let first = if across > 0.0 { [k[1] / across, -k[0] / across, 0.0] } else { [1.0, 0.0, 0.0] };
    let second = [-k[2] * first[1], k[2] * first[0], k[0] * first[1] - k[1] * first[0]].map(|part| part / whole);
    let (sine, cosine) = dice.angle();
    let [a, b] = [cosine, sine].map(|weight| {
        let (sine, cosine) = dice.angle();
        Complex64::new(cosine, sine) * weight
    });
    [0, 1, 2].map(|axis| a * first[axis] + b * second[axis])
}

/// The modes of a start from a table. The device takes them to the points, so the host never transforms them.
pub struct RandomModes<'a> {
    spec: &'a Spec,
    table: &'a Spectrum,
    seed: u64,
    lowest: [f64; 3],
    /// For each axis and each index from 0: the wavenumber that the solver sees, the phase of the staggering, and the
    /// gain of the explicit filter.
    axes: [Vec<(f64, Complex64, f64)>; 3],
    /// Each shell's energy, over the sum of its modes' shares.
    scales: Vec<f64>,
    /// ⟨u·u⟩ of all modes, and of those in the forced band.
    pub mean_square: f64,
    pub band_square: f64,
}

impl<'a> RandomModes<'a> {
    pub fn new(spec: &'a Spec, table: &'a Spectrum, seed: u64) -> Self {
        let (unit, shells) = (1.0 / spec.length_unit(), spec.complete_shells() as usize);
        let along = |axis: usize| {
            let each = |index: u32| {
                let phase = TAU * f64::from(index) / f64::from(spec.grid[axis]);
                let seen = if spec.solver.stagger() > 0.0 { modified_phase(phase) } else { phase };
                let gain = spec.solver.explicit_filter().map_or(1.0, |width| Filter::Gaussian.gain(phase * width));
                (seen / spec.mesh().spacing()[axis], Complex64::cis(phase * spec.solver.stagger()), gain)
            };
            (0..spec.grid[axis] / 2).map(each).collect()
        };
        let (lowest, axes, scales) = (spec.mesh().lowest_wavenumbers(), [0, 1, 2].map(along), vec![0.0; shells + 1]);
        let mut modes = Self { spec, table, seed, lowest, axes, scales, mean_square: 0.0, band_square: 0.0 };
        let rows: Vec<_> =
            (0..modes.axes[1].len()).into_par_iter().with_min_len(modes.grain()).map(|y| modes.shares(y)).collect();
        for shell in 1..=shells {
            let [all, filtered, forced] = [0, 1, 2].map(|part| rows.iter().map(|row| row[shell][part]).sum::<f64>());
            let scale = table.energy(shell as f64 * unit) * unit / all.max(f64::MIN_POSITIVE);
            modes.scales[shell] = scale;
            modes.mean_square += 2.0 * scale * filtered;
            modes.band_square += 2.0 * scale * forced;
        }
        modes
    }

    /// The rows along y that are worth a thread.
    fn grain(&self) -> usize {
        (1usize << 15).div_ceil(self.axes[0].len() * self.axes[2].len())
    }

    /// For each kz ≥ 0 of a line that lies in a complete shell: kz, |k|, the shell, and the mode's share of it, which
    /// follows E(k)/k².
    fn line(&self, x: usize, y: usize) -> impl Iterator<Item = (usize, f64, usize, f64)> {
        let (unit, [a, b, c]) = (1.0 / self.spec.length_unit(), self.lowest);
        let modes = (usize::from(x + y == 0)..self.axes[2].len()).map(move |z| {
            let k = length([x as f64 * a, y as f64 * b, z as f64 * c]);
            (z, k, (k + SHELL_OFFSET) as usize)
        });
        (modes.take_while(|&(.., shell)| shell < self.scales.len()))
            .map(move |(z, k, shell)| (z, k, shell, self.table.energy(k * unit) / (k * k)))
    }

    fn gain(&self, [x, y, z]: [usize; 3]) -> f64 {
        self.axes[0][x].2 * self.axes[1][y].2 * self.axes[2][z].2
    }

    /// For each shell, the shares of the conjugate pairs with this |ky|: as they are, filtered, and filtered in the band.
    fn shares(&self, y: usize) -> Vec<[f64; 3]> {
        let (mut sums, edge) = (vec![[0.0; 3]; self.scales.len()], self.spec.amplified_edge().unwrap_or(0.0));
        for x in 0..self.axes[0].len() {
            for (z, k, shell, share) in self.line(x, y) {
                let pairs: f64 =
                    [x, y, z].iter().map(|&index| if index > 0 { 2.0 } else { 1.0 }).product::<f64>() / 2.0;
                let filtered = pairs * share * self.gain([x, y, z]).powi(2);
                sums[shell][0] += pairs * share;
                sums[shell][1] += filtered;
                sums[shell][2] += if k <= edge { filtered } else { 0.0 };
            }
        }
        sums
    }

    /// Draws the modes of the line (x, y) in the order kz = 0, 1, −1, 2, …, and leaves out those below (0, 0, 0).
    fn draw(&self, [x, y]: [i64; 2], mut take: impl FnMut(i64, [Complex64; 3])) {
        let (mut dice, [across, along]) =
            (Dice::new(self.seed, [x, y]), [x, y].map(|index| index.unsigned_abs() as usize));
        for (z, _, shell, share) in self.line(across, along) {
            let amplitude = (self.scales[shell] * share).sqrt() * self.gain([across, along, z]);
            for z in [z as i64, -(z as i64)].into_iter().take(if z == 0 || (x, y) == (0, 0) { 1 } else { 2 }) {
                let signed = |axis: usize, index: i64| {
                    let (seen, turn, _) = self.axes[axis][index.unsigned_abs() as usize];
                    if index < 0 { (-seen, turn.conj()) } else { (seen, turn) }
                };
                let each = [signed(0, x), signed(1, y), signed(2, z)];
                let direction = normal_to(each.map(|(seen, _)| seen), &mut dice);
                take(z, [0, 1, 2].map(|axis| direction[axis] * each[axis].1 * amplitude));
            }
        }
    }

    /// The bytes of the device's array of modes, whose shape is given, with velocities divided by `unit`.
    pub fn encode(&self, shape: Shape, unit: f64) -> Vec<u8> {
        let (precision, [width, rows, planes]) = (self.spec.precision, shape.size().map(|count| count as usize));
        let row_bytes = shape.offset([0, 1, 0], 0) * precision.bytes() as usize;
        let mut bytes = vec![0; row_bytes * rows * planes];
        let mut by_y: Vec<Vec<&mut [u8]>> = (0..rows).map(|_| Vec::with_capacity(planes)).collect();
        bytes.chunks_mut(row_bytes).enumerate().for_each(|(index, row)| by_y[index % rows].push(row));
        by_y.into_par_iter().enumerate().with_min_len(self.grain()).for_each(|(row, mut by_z)| {
            let mut set = |x: i64, z: i64, velocity: [Complex64; 3]| {
                let row = &mut by_z[if z < 0 { planes - z.unsigned_abs() as usize } else { z as usize }];
                for (component, value) in velocity.into_iter().enumerate() {
                    let first = 4 * width * component + 2 * x as usize;
                    precision.set(row, first, value.re / unit);
                    precision.set(row, first + 1, value.im / unit);
                }
            };
            let y = signed_index(row, rows);
            (i64::from(y < 0)..self.axes[0].len() as i64).for_each(|x| self.draw([x, y], |z, mode| set(x, z, mode)));
            // The plane kx = 0 holds both modes of each conjugate pair.
            if y <= 0 {
                self.draw([0, -y], |z, mode| set(0, -z, mode.map(|value| value.conj())));
            }
        });
        bytes
    }
}
