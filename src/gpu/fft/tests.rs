use std::f64::consts::TAU;

use proptest::prelude::*;
use rustfft::num_complex::Complex64;

use super::hartley::Packed;
use super::real::RealTransform;
use super::{signed_index, sizes};
use crate::gpu::precision::Precision;
use crate::gpu::{Device, Machine, Recorder, Shape, Style, Target, Tuning};
use crate::testing::{mismatch, properties, random, styled};

/// The fields of a physical quad.
const FIELDS: usize = 4;

/// Every position of a grid, with x running fastest.
fn points(size: [u32; 3]) -> impl Iterator<Item = [usize; 3]> {
    let [nx, ny, nz] = size.map(|count| count as usize);
    (0..nx * ny * nz).map(move |index| [index % nx, index / nx % ny, index / (nx * ny)])
}

/// The complex transform of a real field by vkfft-rs, which lacks the factor 17.
#[cfg(feature = "vkfft")]
fn vkfft_modes(device: &Device, target: Target, size: [u32; 3], values: &[f64]) -> Option<Vec<f64>> {
    if size.iter().any(|length| length % 17 == 0) {
        return None;
    }
    let mut recorder = Recorder::new(target);
    let bytes = 2 * target.precision.bytes() * values.len() as u64;
    let field = recorder.raw("real", bytes, None);
    let spectrum = recorder.raw("real", bytes, None);
    let lengths = [size[2] as usize, size[1] as usize, size[0] as usize];
    let (sequence, ()) = recorder.sequence(|recorder| super::vkfft::record(recorder, &lengths, [&field, &spectrum]));
    let mut machine = Machine::load(device, recorder.finish().unwrap()).unwrap();
    let complex: Vec<f64> = values.iter().flat_map(|&value| [value, 0.0]).collect();
    machine.write_raw(&field, 0, &target.precision.encode(&complex));
    machine.run(&sequence).unwrap();
    let fetched = machine.fetch(&[(&spectrum, 0..bytes)]).wait().unwrap();
    Some(target.precision.decode(&fetched[0]))
}

#[cfg(not(feature = "vkfft"))]
fn vkfft_modes(_: &Device, _: Target, _: [u32; 3], _: &[f64]) -> Option<Vec<f64>> {
    None
}

/// The modes of the fields in `quads`, by the sum that defines them. It is taken along one axis after another.
fn exact_modes(size: [u32; 3], quads: &[f64]) -> Vec<Complex64> {
    let count = points(size).count();
    let mut sums: Vec<Complex64> = quads.iter().map(|value| (value / count as f64).into()).collect();
    let mut stride = FIELDS;
    for length in size.map(|length| length as usize) {
        let root = |step: usize| Complex64::cis(-TAU * step as f64 / length as f64);
        let roots: Vec<Complex64> = (0..length).map(root).collect();
        let mut transformed = Vec::new();
        for place in 0..sums.len() {
            let mode = place / stride % length;
            let line_start = place - mode * stride;
            let terms = (0..length).map(|point| roots[mode * point % length] * sums[line_start + point * stride]);
            transformed.push(terms.sum());
        }
        sums = transformed;
        stride *= length;
    }
    sums
}

/// Where a whole complex transform holds the mode that ours, which has no Nyquist modes, holds at `[x, y, z]`.
fn place_among_all_modes(size: [u32; 3], [x, y, z]: [usize; 3]) -> usize {
    let [nx, ny, nz] = size.map(|count| count as usize);
    let row = signed_index(y, ny - 1).rem_euclid(ny as i64) as usize;
    let plane = signed_index(z, nz - 1).rem_euclid(nz as i64) as usize;
    (plane * ny + row) * nx + x
}

fn check_real_transform(device: &Device, precision: Precision, size: [u32; 3]) {
    check_planned_transform(device, device.target(precision).unwrap(), size);
}

/// Compares the forward transform with the sum that defines it, and the inverse with the forward. Where it is built in,
/// vkfft-rs is a second witness.
fn check_planned_transform(device: &Device, target: Target, size: [u32; 3]) {
    let transform = RealTransform::unpadded(size, [1.0; 3], false);
    let count = points(size).count();
    let mut recorder = Recorder::new(target);
    let given = recorder.lasting(Shape::new(size, 1));
    let (sequence, (modes, modes_again)) = recorder.sequence(|recorder| {
        let modes = transform.to_modes(recorder, &given, FIELDS as u32);
        let back = transform.to_points(recorder, &modes, FIELDS as u32);
        (modes, transform.to_modes(recorder, &back, FIELDS as u32))
    });
    let mut machine = Machine::load(device, recorder.finish().unwrap()).unwrap();
    let values = random(size[0].into(), FIELDS * count);
    machine.write(&given, 0, &values).unwrap();
    machine.run(&sequence).unwrap();
    let computed = machine.read(&modes, 0).unwrap();
    let repeated = machine.read(&modes_again, 0).unwrap();

    let exact = exact_modes(size, &values);
    let first_field: Vec<f64> = values.iter().step_by(FIELDS).copied().collect();
    let vkfft = vkfft_modes(device, target, size, &first_field);

    // Each list has the real and the imaginary part of every mode that we keep.
    let mut ours = Vec::new();
    let mut by_sum = Vec::new();
    let mut ours_of_first_field = Vec::new();
    let mut by_vkfft = Vec::new();
    for [x, y, z] in points([size[0] / 2, size[1] - 1, size[2] - 1]) {
        let our_mode = |field: usize| &computed[modes.shape.offset([x / 2, y, z], field) + 2 * (x % 2)..][..2];
        let place = place_among_all_modes(size, [x, y, z]);
        for field in 0..FIELDS {
            let mode = exact[FIELDS * place + field];
            ours.extend(our_mode(field));
            by_sum.extend([mode.re, mode.im]);
        }
        if let Some(vkfft) = &vkfft {
            ours_of_first_field.extend(our_mode(0));
            by_vkfft.extend(vkfft[2 * place..][..2].iter().map(|part| part / count as f64));
        }
    }
    let tolerance = if target.precision == Precision::F32 { 1e-6 } else { 1e-13 };
    for (name, error) in [
        ("DFT", mismatch(&ours, &by_sum)),
        ("vkfft-rs", mismatch(&ours_of_first_field, &by_vkfft)),
        ("round trip", mismatch(&repeated, &computed)),
    ] {
        assert!(error < tolerance, "{size:?} against {name}: {error:e}");
    }
}

#[test]
fn unrolled_transforms_agree_with_a_dft_and_with_vkfft() {
    check_real_transform(&styled(Style::Cpu), Precision::F32, [14, 10, 12]);
}

#[test]
fn team_transforms_agree_with_a_dft_and_with_vkfft() {
    let device = styled(Style::Gpu);
    check_real_transform(&device, Precision::F32, [30, 14, 8]);
    if device.supports_f64() {
        check_real_transform(&device, Precision::F64, [10, 18, 8]);
    } else {
        assert!(device.target(Precision::F64).is_err_and(|error| error.to_string().contains("no f64")));
    }
}

#[test]
fn lengths_with_the_factors_11_and_13_agree_with_a_dft_and_with_vkfft() {
    check_real_transform(&styled(Style::Gpu), Precision::F32, [22, 4, 26]);
    check_real_transform(&styled(Style::Cpu), Precision::F32, [22, 4, 26]);
}

#[test]
fn lengths_with_a_factor_17_agree_with_a_dft() {
    check_real_transform(&styled(Style::Cpu), Precision::F32, [34, 4, 4]);
    check_real_transform(&styled(Style::Gpu), Precision::F32, [4, 4, 374]);
    let device = styled(Style::Gpu);
    let precision = if device.supports_f64() { Precision::F64 } else { Precision::F32 };
    check_real_transform(&device, precision, [4, 102, 4]);
}

#[test]
fn lines_that_pass_through_workgroup_memory_in_parts_agree_for_every_tuning() {
    let device = styled(Style::Gpu);
    let usual = device.target(Precision::F32).unwrap();
    // Eight lines of 48 quads take 6 KiB, so these leave room for a half and for a quarter of each quad.
    for (workgroup_bytes, radix, invocations) in [(4096, 4, 128), (2048, 16, 512), (1024, 8, 256)] {
        let tuning = Tuning { radix, invocations, ..usual.tuning };
        check_planned_transform(&device, Target { workgroup_bytes, tuning, ..usual }, [16, 48, 4]);
    }
    check_planned_transform(&device, Target { workgroup_bytes: 48, ..usual }, [16, 16, 4]);
}

#[test]
fn lines_that_take_several_rounds_or_lie_in_memory_agree_with_a_dft() {
    let device = styled(Style::Gpu);
    // A team of 2 has the registers for 32 quads along y, but not for 48 along x.
    let target = Target { invocations: 2, ..device.target(Precision::F32).unwrap() };
    check_planned_transform(&device, target, [48, 32, 4]);
}

#[test]
fn hartley_passes_agree_with_their_sum() {
    check_hartley_passes(Style::Cpu, 256);
    check_hartley_passes(Style::Gpu, 256);
    // With one invocation, the lines of 24 quads lie in memory.
    check_hartley_passes(Style::Gpu, 1);
}

/// The weight of a point in a Hartley mode: the product of cos + sin of its phase along each axis.
fn hartley_weight(size: [u32; 3], mode: [usize; 3], at: [usize; 3]) -> f64 {
    let mut weight = 1.0;
    for axis in 0..3 {
        let phase = TAU * (mode[axis] * at[axis]) as f64 / f64::from(size[axis]);
        weight *= phase.cos() + phase.sin();
    }
    weight
}

fn check_hartley_passes(style: Style, invocations: u32) {
    let size = [10, 24, 8];
    let packed = Packed { points: size };
    let device = styled(style);
    let target = Target { workgroup_bytes: 2048, invocations, ..device.target(Precision::F32).unwrap() };
    let mut recorder = Recorder::new(target);
    let field = recorder.lasting(packed.shape(1));
    let (sequence, ()) = recorder.sequence(|recorder| {
        for axis in 0..3 {
            packed.pass(recorder, &field, &field, axis);
        }
    });
    let mut machine = Machine::load(&device, recorder.finish().unwrap()).unwrap();
    let values = random(1, 4 * field.shape.quads() as usize);
    machine.write(&field, 0, &values).unwrap();
    machine.run(&sequence).unwrap();
    let transformed = machine.read(&field, 0).unwrap();

    let place = |[x, y, z]: [usize; 3]| field.shape.offset([x / 4, y, z], 0) + x % 4;
    let mut found = Vec::new();
    let mut exact = Vec::new();
    for mode in points(size) {
        found.push(transformed[place(mode)]);
        exact.push(points(size).map(|at| hartley_weight(size, mode, at) * values[place(at)]).sum());
    }
    assert!(mismatch(&found, &exact) < 1e-6);
}

proptest! {
    #![proptest_config(properties(300))]

    #[test]
    fn padded_lengths_are_alias_free_and_split_into_radices(half in 4u32..600) {
        let length = sizes::padded(2 * half);
        prop_assert!(length >= 3 * half);
        prop_assert!(sizes::is_fast(length));
        let radices = sizes::radices(length, 8).unwrap();
        prop_assert!(radices.iter().product::<u32>() == length);
        prop_assert!(radices.iter().all(|&radix| radix <= 8));
    }
}
