use std::f64::consts::TAU;

use proptest::prelude::*;
use rustfft::num_complex::Complex64;

use super::hartley::Packed;
use super::real::RealTransform;
use super::{signed_index, sizes};
use crate::gpu::precision::Precision;
use crate::gpu::{Device, Machine, Recorder, Shape, Style, Target, Tuning};
use crate::testing::{mismatch, properties, random, styled};

fn points(size: [u32; 3]) -> impl Iterator<Item = [usize; 3]> + Clone {
    let [nx, ny, nz] = size.map(|count| count as usize);
    (0..nx * ny * nz).map(move |index| [index % nx, index / nx % ny, index / (nx * ny)])
}

fn phases(size: [u32; 3], mode: [i64; 3], at: [usize; 3]) -> [f64; 3] {
    [0, 1, 2].map(|axis| TAU * (mode[axis] * at[axis] as i64) as f64 / f64::from(size[axis]))
}

/// Compares the forward transform with the sum that defines it, and the inverse with the forward. Where it is built in,
/// vkfft-rs is a second witness.
fn check_real_transform(device: &Device, precision: Precision, size: [u32; 3]) {
    check_planned_transform(device, device.target(precision).unwrap(), size);
}

/// The complex transform of a real field by vkfft-rs, which lacks the factor 17.
#[cfg(feature = "vkfft")]
fn peers_modes(device: &Device, target: Target, size: [u32; 3], values: &[f64]) -> Option<Vec<f64>> {
    if size.iter().any(|length| length % 17 == 0) {
        return None;
    }
    let mut recorder = Recorder::new(target);
    let bytes = 2 * target.precision.bytes() * values.len() as u64;
    let [line, spectrum] = [(); 2].map(|()| recorder.raw("real", bytes, None));
    let lengths = [2, 1, 0].map(|axis| size[axis] as usize);
    let (sequence, ()) = recorder.sequence(|recorder| super::vkfft::record(recorder, &lengths, [&line, &spectrum]));
    let mut machine = Machine::load(device, recorder.finish().unwrap()).unwrap();
    let complex: Vec<f64> = values.iter().flat_map(|&value| [value, 0.0]).collect();
    machine.write_raw(&line, 0, &target.precision.encode(&complex));
    machine.run(&sequence).unwrap();
    Some(target.precision.decode(&machine.fetch(&[(&spectrum, 0..bytes)]).wait().unwrap()[0]))
}

#[cfg(not(feature = "vkfft"))]
fn peers_modes(_: &Device, _: Target, _: [u32; 3], _: &[f64]) -> Option<Vec<f64>> {
    None
}

fn check_planned_transform(device: &Device, target: Target, size: [u32; 3]) {
    let transform = RealTransform::unpadded(size, [1.0; 3], false);
    let count = points(size).count();
    let mut recorder = Recorder::new(target);
    let given = recorder.lasting(Shape::new(size, 1));
    let (sequence, (modes, again)) = recorder.sequence(|recorder| {
        let modes = transform.to_modes(recorder, &given, 4);
        let back = transform.to_points(recorder, &modes, 4);
        (modes, transform.to_modes(recorder, &back, 4))
    });
    let mut machine = Machine::load(device, recorder.finish().unwrap()).unwrap();
    let values = random(size[0].into(), 4 * count);
    machine.write(&given, 0, &values).unwrap();
    machine.run(&sequence).unwrap();
    let [first, repeated] = [&modes, &again].map(|array| machine.read(array, 0).unwrap());
    let peer = peers_modes(device, target, size, &values.iter().step_by(4).copied().collect::<Vec<_>>());
    // The sum is taken along one axis after another.
    let mut sums: Vec<Complex64> = values.iter().map(|value| (value / count as f64).into()).collect();
    let mut stride = 4;
    for length in size.map(|length| length as usize) {
        let roots: Vec<Complex64> =
            (0..length).map(|step| Complex64::cis(-TAU * step as f64 / length as f64)).collect();
        let sum = |place: usize| {
            let mode = place / stride % length;
            (0..length).map(|point| roots[mode * point % length] * sums[place - mode * stride + point * stride]).sum()
        };
        sums = (0..sums.len()).map(sum).collect();
        stride *= length;
    }
    let [mut found, mut exact, mut ours, mut theirs]: [Vec<f64>; 4] = Default::default();
    for [x, y, z] in points([size[0] / 2, size[1] - 1, size[2] - 1]) {
        let mode = [x as i64, signed_index(y, size[1] as usize - 1), signed_index(z, size[2] as usize - 1)];
        let pair = |field: usize| &first[modes.shape.offset([x / 2, y, z], field) + 2 * (x % 2)..][..2];
        let place = (0..3)
            .rev()
            .fold(0, |place, axis| place * size[axis] as usize + mode[axis].rem_euclid(size[axis].into()) as usize);
        found.extend((0..4).flat_map(pair));
        exact.extend(sums[4 * place..][..4].iter().flat_map(|sum| [sum.re, sum.im]));
        if let Some(peer) = &peer {
            ours.extend(pair(0));
            theirs.extend(peer[2 * place..][..2].iter().map(|part| part / count as f64));
        }
    }
    let tolerance = if target.precision == Precision::F32 { 1e-6 } else { 1e-13 };
    for (name, error) in [
        ("DFT", mismatch(&found, &exact)),
        ("vkfft-rs", mismatch(&ours, &theirs)),
        ("round trip", mismatch(&repeated, &first)),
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
    check_real_transform(&device, if device.supports_f64() { Precision::F64 } else { Precision::F32 }, [4, 102, 4]);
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
    // With one invocation, the lines of 24 quads lie in memory.
    for (style, invocations) in [(Style::Cpu, 256), (Style::Gpu, 256), (Style::Gpu, 1)] {
        check_hartley_passes(style, invocations);
    }
}

fn check_hartley_passes(style: Style, invocations: u32) {
    let (packed, device) = (Packed { points: [10, 24, 8] }, styled(style));
    let mut recorder =
        Recorder::new(Target { workgroup_bytes: 2048, invocations, ..device.target(Precision::F32).unwrap() });
    let field = recorder.lasting(packed.shape(1));
    let (sequence, ()) =
        recorder.sequence(|recorder| (0..3).for_each(|axis| packed.pass(recorder, &field, &field, axis)));
    let mut machine = Machine::load(&device, recorder.finish().unwrap()).unwrap();
    let (values, place) = (random(1, 4 * field.shape.quads() as usize), |[x, y, z]: [usize; 3]| {
        field.shape.offset([x / 4, y, z], 0) + x % 4
    });
    machine.write(&field, 0, &values).unwrap();
    machine.run(&sequence).unwrap();
    let found = machine.read(&field, 0).unwrap();
    let kernel = |mode: [usize; 3], at| {
        phases(packed.points, mode.map(|index| index as i64), at)
            .map(|phase| phase.cos() + phase.sin())
            .iter()
            .product::<f64>()
    };
    let exact: Vec<f64> = points(packed.points)
        .map(|mode| points(packed.points).map(|at| kernel(mode, at) * values[place(at)]).sum())
        .collect();
    assert!(mismatch(&points(packed.points).map(|at| found[place(at)]).collect::<Vec<_>>(), &exact) < 1e-6);
}

proptest! {
    #![proptest_config(properties(300))]

    #[test]
    fn padded_lengths_are_alias_free_and_split_into_radices(half in 4u32..600) {
        let length = sizes::padded(2 * half);
        prop_assert!(length >= 3 * half && sizes::is_fast(length));
        let radices = sizes::radices(length, 8).unwrap();
        prop_assert!(radices.iter().product::<u32>() == length && radices.iter().all(|&radix| radix <= 8));
    }
}
