use std::f64::consts::TAU;

use proptest::prelude::*;
use rustfft::num_complex::Complex64;

use super::hartley::Packed;
use super::real::RealTransform;
use super::{signed_index, sizes, vkfft};
use crate::gpu::{Device, Machine, Recorder, Shape, Style, Target, Tuning};
use crate::precision::Precision;
use crate::testing::{mismatch, properties, random, styled};

fn points(size: [u32; 3]) -> impl Iterator<Item = [usize; 3]> + Clone {
    let [nx, ny, nz] = size.map(|count| count as usize);
    (0..nx * ny * nz).map(move |index| [index % nx, index / nx % ny, index / (nx * ny)])
}

fn phases(size: [u32; 3], mode: [i64; 3], at: [usize; 3]) -> [f64; 3] {
    [0, 1, 2].map(|axis| TAU * (mode[axis] * at[axis] as i64) as f64 / f64::from(size[axis]))
}

/// Compares the forward transform with the sum that defines it and with vkfft-rs, and the inverse with the forward.
fn check_real_transform(device: &Device, precision: Precision, size: [u32; 3]) {
    check_planned_transform(device, device.target(precision).unwrap(), size);
}

fn check_planned_transform(device: &Device, target: Target, size: [u32; 3]) {
    let precision = target.precision;
    let transform = RealTransform::unpadded(size, [1.0; 3], false);
    let (count, mut recorder) = (points(size).count(), Recorder::new(target));
    let given = recorder.lasting(Shape::new(size, 1));
    let [line, spectrum] = [(); 2].map(|()| recorder.raw("real", 2 * precision.bytes() * count as u64, None));
    let has_peer = size.iter().all(|length| length % 17 != 0);
    let (sequence, (modes, again)) = recorder.sequence(|recorder| {
        if has_peer {
            let lengths = [2, 1, 0].map(|axis| size[axis] as usize);
            vkfft::record(recorder, &lengths, [&line, &spectrum]);
        }
        let modes = transform.to_modes(recorder, &given, 4);
        let back = transform.to_points(recorder, &modes, 4);
        (modes, transform.to_modes(recorder, &back, 4))
    });
    let (mut machine, values) =
        (Machine::load(device, recorder.finish().unwrap()).unwrap(), random(size[0].into(), 4 * count));
    machine.write(&given, 0, &values).unwrap();
    machine.write_raw(
        &line,
        0,
        &precision.encode(&values.iter().step_by(4).flat_map(|&value| [value, 0.0]).collect::<Vec<_>>()),
    );
    machine.run(&sequence).unwrap();
    let (own, repeated) = (machine.read(&modes, 0).unwrap(), machine.read(&again, 0).unwrap());
    let other =
        precision.decode(&machine.fetch(&[(&spectrum, 0..2 * precision.bytes() * count as u64)]).wait().unwrap()[0]);
    let (mut found, mut exact, mut ours, mut theirs) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (index, [x, y, z]) in points([size[0] / 2, size[1] - 1, size[2] - 1]).enumerate() {
        let mode = [x as i64, signed_index(y, size[1] as usize - 1), signed_index(z, size[2] as usize - 1)];
        let pair = |field: usize| &own[modes.shape.offset([x / 2, y, z], field) + 2 * (x % 2)..][..2];
        let terms = points(size).zip(values.iter().skip(index % 4).step_by(4));
        let sum: Complex64 =
            terms.map(|(at, value)| Complex64::cis(-phases(size, mode, at).iter().sum::<f64>()) * value).sum();
        found.extend(pair(index % 4));
        exact.extend([sum.re, sum.im].map(|part| part / count as f64));
        let place = (0..3)
            .rev()
            .fold(0, |place, axis| place * size[axis] as usize + mode[axis].rem_euclid(size[axis].into()) as usize);
        ours.extend(pair(0));
        theirs.extend(other[2 * place..][..2].iter().map(|part| part / count as f64));
    }
    let tolerance = if precision == Precision::F32 { 1e-6 } else { 1e-13 };
    for (name, error) in [
        ("DFT", mismatch(&found, &exact)),
        ("vkfft-rs", if has_peer { mismatch(&ours, &theirs) } else { 0.0 }),
        ("round trip", mismatch(&repeated, &own)),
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
fn hartley_passes_agree_with_their_sum() {
    [Style::Cpu, Style::Gpu].into_iter().for_each(check_hartley_passes);
}

fn check_hartley_passes(style: Style) {
    let (packed, device) = (Packed { points: [10, 24, 8] }, styled(style));
    let mut recorder = Recorder::new(Target { workgroup_bytes: 2048, ..device.target(Precision::F32).unwrap() });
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
