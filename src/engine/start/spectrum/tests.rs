//! Holds the device's modes to those that the host draws one after another, from rand_chacha's own streams.

use std::collections::HashMap;
use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use super::Amplitudes;
use crate::Case;
use crate::engine::numerics::spectrum::Spectrum;
use crate::engine::solver::compact::modified_phase;
use crate::engine::solver::observe::SHELL_OFFSET;
use crate::engine::solver::start::{DrawnModes, draw};
use crate::engine::spec::Spec;
use crate::engine::start::random::RandomStream;
use crate::gpu::fft::signed_index;
use crate::gpu::{Machine, Recorder, Shape, Target};
use crate::testing;

const SEEDS: [u64; 2] = [1, u64::MAX - 7];

type Modes = HashMap<[i64; 3], [Complex64; 3]>;

fn length(vector: [f64; 3]) -> f64 {
    vector.iter().map(|part| part * part).sum::<f64>().sqrt()
}

fn radius(spec: &Spec, mode: [i64; 3]) -> f64 {
    let lowest = spec.mesh().lowest_wavenumbers();
    length([0, 1, 2].map(|axis| mode[axis] as f64 * lowest[axis]))
}

fn shell(spec: &Spec, mode: [i64; 3]) -> u32 {
    (radius(spec, mode) + SHELL_OFFSET) as u32
}

fn phases(spec: &Spec, mode: [i64; 3]) -> [f64; 3] {
    [0, 1, 2].map(|axis| TAU * mode[axis] as f64 / f64::from(spec.grid[axis]))
}

/// Rogallo's complex unit vector normal to `k`.
fn normal_to(k: [f64; 3], random: &mut RandomStream) -> [Complex64; 3] {
    let across = k[0].hypot(k[1]);
    let first = if across > 0.0 { [k[1] / across, -k[0] / across, 0.0] } else { [1.0, 0.0, 0.0] };
    let second = [-k[2] * first[1], k[2] * first[0], k[0] * first[1] - k[1] * first[0]].map(|part| part / length(k));
    let split = random.phase();
    let along_first = random.phase() * split.re;
    let along_second = random.phase() * split.im;
    [0, 1, 2].map(|axis| along_first * first[axis] + along_second * second[axis])
}

/// Both modes of each conjugate pair, with a length of 1.
fn directions(spec: &Spec, seed: u64) -> Modes {
    let highest = spec.grid.map(|count| i64::from(count) / 2 - 1);
    let stagger = spec.solver.stagger();
    let seen = |phase: f64| if stagger > 0.0 { modified_phase(phase) } else { phase };
    let mut modes = Modes::new();
    for x in 0..=highest[0] {
        for y in -highest[1]..=highest[1] {
            let mut random = RandomStream::new(seed, x, y);
            let line = std::iter::once(0).chain((1..=highest[2]).flat_map(|z| [z, -z])).map(|z| [x, y, z]);
            for mode in line.filter(|&mode| mode > [0; 3] && shell(spec, mode) <= spec.complete_shells()) {
                let phases = phases(spec, mode);
                let normal = normal_to([0, 1, 2].map(|axis| seen(phases[axis]) / spec.spacing()[axis]), &mut random);
                let velocity = [0, 1, 2].map(|axis| normal[axis] * Complex64::cis(phases[axis] * stagger));
                modes.insert(mode, velocity);
                modes.insert(mode.map(|index| -index), velocity.map(|part| part.conj()));
            }
        }
    }
    modes
}

fn drawn_on_the_host(spec: &Spec, table: &Spectrum, seed: u64) -> Modes {
    let energy = |k: f64| table.energy(k / spec.length_unit()) / spec.length_unit();
    let share = |mode: [i64; 3]| energy(radius(spec, mode)) / radius(spec, mode).powi(2);
    let width = spec.solver.explicit_filter().unwrap_or(0.0);
    let mut modes = directions(spec, seed);
    let mut sums = HashMap::new();
    for &mode in modes.keys() {
        *sums.entry(shell(spec, mode)).or_insert(0.0) += share(mode);
    }
    for (&mode, velocity) in &mut modes {
        let shell = shell(spec, mode);
        let gain = (-(width * length(phases(spec, mode))).powi(2) / 24.0).exp();
        let amplitude = (2.0 * energy(shell.into()) * share(mode) / sums[&shell]).sqrt() * gain;
        *velocity = velocity.map(|part| part * amplitude);
    }
    modes
}

/// The modes as the reals of the device's array.
fn laid_out(modes: &Modes, shape: Shape) -> Vec<f64> {
    let [width, rows, planes] = shape.size().map(|count| count as usize);
    let mut reals = Vec::new();
    for plane in 0..planes {
        for row in 0..rows {
            for component in 0..3 {
                for x in 0..2 * width as i64 {
                    let velocity = modes.get(&[x, signed_index(row, rows), signed_index(plane, planes)]);
                    let value = velocity.map_or(Complex64::ZERO, |velocity| velocity[component]);
                    reals.extend([value.re, value.im]);
                }
            }
        }
    }
    reals
}

fn compare(case: &str, settings: &[(&str, &str)]) {
    let case = Case::built_in(case).unwrap().with(settings).unwrap();
    let spec = &case.spec;
    let table = &case.spectrum.as_ref().unwrap().spectrum;
    let device = testing::device();
    let Ok(target) = device.target(spec.precision) else { return };
    let mut recorder = Recorder::new(Target { members: SEEDS.len() as u32, ..target });
    let (sequence, DrawnModes { recipes, modes }) = recorder.sequence(|recorder| draw(recorder, &spec.structure()));
    let mut machine = Machine::load(&device, recorder.finish().unwrap()).unwrap();

    let amplitudes = Amplitudes::new(spec, table);
    let all_recipes = SEEDS.map(|seed| amplitudes.recipe(seed, 1.0)).concat();
    machine.write_raw(&recipes, 0, &spec.precision.encode(&all_recipes));
    machine.run(&sequence).unwrap();
    for (member, seed) in SEEDS.into_iter().enumerate() {
        let expected = drawn_on_the_host(spec, table, seed);
        let gap = testing::mismatch(&machine.read(&modes, member).unwrap(), &laid_out(&expected, modes.shape));
        assert!(gap < 16.0 * spec.precision.epsilon(), "{settings:?}: {gap:e}");
        let mean_square: f64 = expected.values().flatten().map(Complex64::norm_sqr).sum();
        assert!((amplitudes.mean_square / mean_square - 1.0).abs() < 1e-12, "{settings:?}");
    }
}

#[test]
fn the_device_draws_the_hosts_modes_in_a_filtered_box_of_whole_ratios() {
    compare("cbc", &[("grid", "[30, 16, 32]"), ("domain", "[60, 30, 60]"), ("solver.filter", "2")]);
}

#[test]
fn the_device_draws_the_hosts_modes_in_a_staggered_box_of_any_ratios() {
    let settings = [("grid", "[18, 16, 20]"), ("domain", "[50, 37, 61]"), ("precision", "f64")];
    compare("cbc-compact", &settings);
}
