//! Solenoidal modes with random phases, whose complete shells hold exactly the energies of a table.

use std::f64::consts::TAU;

use rayon::prelude::*;
use rustfft::num_complex::Complex64;

use super::random::RandomStream;
use crate::engine::closure::Filter;
use crate::engine::numerics::spectrum::Spectrum;
use crate::engine::solver::compact::modified_phase;
use crate::engine::solver::observe::SHELL_OFFSET;
use crate::engine::spec::Spec;
use crate::gpu::Shape;
use crate::gpu::fft::signed_index;

/// So many modes are worth a thread.
const MODES_A_TASK: usize = 1 << 15;

fn length(vector: [f64; 3]) -> f64 {
    vector.iter().map(|part| part * part).sum::<f64>().sqrt()
}

/// A complex unit vector normal to `k`: Rogallo (1981), NASA TM 81315.
fn normal_to(k: [f64; 3], random: &mut RandomStream) -> [Complex64; 3] {
    // Two real unit vectors span the plane that is normal to k.
    let across = length([k[0], k[1], 0.0]);
    let whole = length(k);
    let first = if across > 0.0 { [k[1] / across, -k[0] / across, 0.0] } else { [1.0, 0.0, 0.0] };
    let second = [-k[2] * first[1], k[2] * first[0], k[0] * first[1] - k[1] * first[0]].map(|part| part / whole);
    // One random angle shares the length between them, and each has a random phase.
    let split = random.phase();
    let along_first = random.phase() * split.re;
    let along_second = random.phase() * split.im;
    [0, 1, 2].map(|axis| along_first * first[axis] + along_second * second[axis])
}

/// What one index along one axis means for a mode.
#[derive(Clone, Copy)]
struct AxisFactors {
    /// The wavenumber that the solver's derivative sees.
    wavenumber: f64,
    /// The phase of the staggering.
    shift: Complex64,
    /// The gain of the explicit filter.
    gain: f64,
}

impl AxisFactors {
    /// Those of each index from 0 up.
    fn along(spec: &Spec, axis: usize) -> Vec<Self> {
        let stagger = spec.solver.stagger();
        let at = |index: u32| {
            let phase = TAU * f64::from(index) / f64::from(spec.grid[axis]);
            let seen = if stagger > 0.0 { modified_phase(phase) } else { phase };
            Self {
                wavenumber: seen / spec.mesh().spacing()[axis],
                shift: Complex64::cis(phase * stagger),
                gain: spec.solver.explicit_filter().map_or(1.0, |width| Filter::Gaussian.gain(phase * width)),
            }
        };
        (0..spec.grid[axis] / 2).map(at).collect()
    }

    /// Those of the negative index.
    fn mirrored(self) -> Self {
        Self { wavenumber: -self.wavenumber, shift: self.shift.conj(), gain: self.gain }
    }
}

/// A mode on a line along z that lies in a complete shell.
struct ShellMode {
    z: usize,
    /// |k| in the device's units.
    k: f64,
    shell: usize,
    /// Its weight within the shell, which follows E(k)/k².
    share: f64,
}

/// The sum of the shares of some conjugate pairs in one shell.
#[derive(Clone, Copy, Default)]
struct ShellShares {
    unfiltered: f64,
    filtered: f64,
    /// The part of `filtered` that lies in the forced band.
    forced: f64,
}

/// The modes of a start from a table. The device takes them to the points, so the host never transforms them.
pub struct RandomModes<'a> {
    spec: &'a Spec,
    table: &'a Spectrum,
    seed: u64,
    lowest: [f64; 3],
    axes: [Vec<AxisFactors>; 3],
    /// Each shell's energy, over the sum of its modes' shares.
    scales: Vec<f64>,
    /// ⟨u·u⟩ of all modes.
    pub mean_square: f64,
    /// ⟨u·u⟩ of those in the forced band.
    pub band_square: f64,
}

impl<'a> RandomModes<'a> {
    pub fn new(spec: &'a Spec, table: &'a Spectrum, seed: u64) -> Self {
        let shell_width = 1.0 / spec.length_unit();
        let shells = spec.complete_shells() as usize;
        let mut modes = Self {
            spec,
            table,
            seed,
            lowest: spec.mesh().lowest_wavenumbers(),
            axes: [0, 1, 2].map(|axis| AxisFactors::along(spec, axis)),
            scales: vec![0.0; shells + 1],
            mean_square: 0.0,
            band_square: 0.0,
        };
        let indices = (0..modes.axes[1].len()).into_par_iter().with_min_len(modes.rows_a_task());
        let rows: Vec<Vec<ShellShares>> = indices.map(|y| modes.shares(y)).collect();
        for shell in 1..=shells {
            let mut sum = ShellShares::default();
            for row in &rows {
                sum.unfiltered += row[shell].unfiltered;
                sum.filtered += row[shell].filtered;
                sum.forced += row[shell].forced;
            }
            let energy = table.energy(shell as f64 * shell_width) * shell_width;
            let scale = energy / sum.unfiltered.max(f64::MIN_POSITIVE);
            modes.scales[shell] = scale;
            modes.mean_square += 2.0 * scale * sum.filtered;
            modes.band_square += 2.0 * scale * sum.forced;
        }
        modes
    }

    /// The rows along y that are worth a thread.
    fn rows_a_task(&self) -> usize {
        MODES_A_TASK.div_ceil(self.axes[0].len() * self.axes[2].len())
    }

    /// The modes with kz ≥ 0 of one line along z, as far as the complete shells reach. The mean is left out.
    fn line(&self, x: usize, y: usize) -> impl Iterator<Item = ShellMode> {
        let shell_width = 1.0 / self.spec.length_unit();
        let [step_x, step_y, step_z] = self.lowest;
        let first_z = usize::from(x + y == 0);
        (first_z..self.axes[2].len()).map_while(move |z| {
            let k = length([x as f64 * step_x, y as f64 * step_y, z as f64 * step_z]);
            let shell = (k + SHELL_OFFSET) as usize;
            if shell >= self.scales.len() {
                return None;
            }
            Some(ShellMode { z, k, shell, share: self.table.energy(k * shell_width) / (k * k) })
        })
    }

    fn gain(&self, x: usize, y: usize, z: usize) -> f64 {
        self.axes[0][x].gain * self.axes[1][y].gain * self.axes[2][z].gain
    }

    fn factors(&self, axis: usize, index: i64) -> AxisFactors {
        let factors = self.axes[axis][index.unsigned_abs() as usize];
        if index < 0 { factors.mirrored() } else { factors }
    }

    /// For each shell, the shares of the conjugate pairs with this |ky|.
    fn shares(&self, y: usize) -> Vec<ShellShares> {
        let edge = self.spec.amplified_edge().unwrap_or(0.0);
        let signs = |index: usize| if index > 0 { 2.0 } else { 1.0 };
        let mut sums = vec![ShellShares::default(); self.scales.len()];
        for x in 0..self.axes[0].len() {
            for ShellMode { z, k, shell, share } in self.line(x, y) {
                let pairs = signs(x) * signs(y) * signs(z) / 2.0;
                let filtered = pairs * share * self.gain(x, y, z).powi(2);
                sums[shell].unfiltered += pairs * share;
                sums[shell].filtered += filtered;
                if k <= edge {
                    sums[shell].forced += filtered;
                }
            }
        }
        sums
    }

    /// Draws the modes of the line (x, y) in the order kz = 0, 1, −1, 2, …, and leaves out those below (0, 0, 0).
    fn draw(&self, x: i64, y: i64, mut take: impl FnMut(i64, [Complex64; 3])) {
        let mut random = RandomStream::new(self.seed, x, y);
        let abs_x = x.unsigned_abs() as usize;
        let abs_y = y.unsigned_abs() as usize;
        for mode in self.line(abs_x, abs_y) {
            let amplitude = (self.scales[mode.shell] * mode.share).sqrt() * self.gain(abs_x, abs_y, mode.z);
            let signs: &[i64] = if mode.z == 0 || (x, y) == (0, 0) { &[1] } else { &[1, -1] };
            for sign in signs {
                let z = sign * mode.z as i64;
                let factors = [self.factors(0, x), self.factors(1, y), self.factors(2, z)];
                let direction = normal_to(factors.map(|along| along.wavenumber), &mut random);
                take(z, [0, 1, 2].map(|axis| direction[axis] * factors[axis].shift * amplitude));
            }
        }
    }

    /// Fills the rows that have the index `y`, of which there is one in each plane. Each component takes `width` quads.
    fn encode_rows(&self, y: i64, rows: &mut [&mut [u8]], width: usize, unit: f64) {
        let precision = self.spec.precision;
        let planes = rows.len();
        let mut set = |x: i64, z: i64, velocity: [Complex64; 3]| {
            let plane = if z < 0 { planes - z.unsigned_abs() as usize } else { z as usize };
            for (component, value) in velocity.into_iter().enumerate() {
                let first = 4 * width * component + 2 * x as usize;
                precision.set(rows[plane], first, value.re / unit);
                precision.set(rows[plane], first + 1, value.im / unit);
            }
        };
        let first_x = i64::from(y < 0);
        for x in first_x..self.axes[0].len() as i64 {
            self.draw(x, y, |z, mode| set(x, z, mode));
        }
        // The plane kx = 0 holds both modes of each conjugate pair.
        if y <= 0 {
            self.draw(0, -y, |z, mode| set(0, -z, mode.map(|value| value.conj())));
        }
    }

    /// The bytes of the device's array of modes, whose shape is given, with velocities divided by `unit`.
    pub fn encode(&self, shape: Shape, unit: f64) -> Vec<u8> {
        let [width, rows, planes] = shape.size().map(|count| count as usize);
        let row_bytes = shape.offset([0, 1, 0], 0) * self.spec.precision.bytes() as usize;
        let mut bytes = vec![0; row_bytes * rows * planes];
        // A line along z is drawn in one go, so the rows are sorted by y for the threads to share.
        let mut by_y: Vec<Vec<&mut [u8]>> = (0..rows).map(|_| Vec::with_capacity(planes)).collect();
        for (index, row) in bytes.chunks_mut(row_bytes).enumerate() {
            by_y[index % rows].push(row);
        }
        let tasks = by_y.into_par_iter().enumerate().with_min_len(self.rows_a_task());
        tasks.for_each(|(row, mut by_z)| self.encode_rows(signed_index(row, rows), &mut by_z, width, unit));
        bytes
    }
}
