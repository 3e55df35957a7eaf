//! The benchmark's copy, its empty dispatch, and its 3-D transforms.

use std::f64::consts::TAU;

use super::record::BenchEntry;
use super::timing::{repeat, seconds_of};
use crate::error::Result;
use crate::gpu::fft::real::RealTransform;
#[cfg(feature = "vkfft")]
use crate::gpu::fft::vkfft;
use crate::gpu::precision::Precision;
use crate::gpu::{Device, Domain, Kernel, Machine, Recorder, Sequence, Shape};

/// The transforms are given cos(k·x) with this k, whose mode k is ½.
const WAVE: [usize; 3] = [2, 3, 1];
/// The size of each of the copy's two arrays, where the device has the room. It is larger than any cache.
const COPY_BYTES: u64 = 512 << 20;
/// The empty dispatches that are queued together.
const EMPTY_DISPATCHES: u32 = 64;

/// Times a sequence that does so many units of work.
fn time_sequence(machine: &mut Machine, sequence: &Sequence, units: f64) -> Result<BenchEntry> {
    let compile_seconds = seconds_of(|| machine.compile(&[sequence], |_, _| {}))?;
    let mut entry = BenchEntry { compile_seconds, ..BenchEntry::default() };
    repeat(&mut entry, units, |rounds| {
        machine.repeat(sequence, &vec![0; rounds as usize])?;
        machine.finish()
    })?;
    if machine.device.has_timestamps() {
        let seconds: f64 = machine.profile(sequence, 0)?.iter().sum();
        entry.kernel_nanoseconds = Some(1e9 * seconds / units);
    }
    Ok(entry)
}

/// The bytes a second that a kernel loads and stores when it only copies.
pub fn copy_bandwidth(device: &Device) -> Result<f64> {
    let target = device.target(Precision::F32)?;
    let array_bytes = target.binding_bytes.min(device.usable_bytes / 4).min(COPY_BYTES);
    // A plane of 256 × 256 quads takes 2²⁰ bytes.
    let planes = (array_bytes >> 20).max(1) as u32;
    let shape = Shape::new([256, 256, planes], 1);

    let mut recorder = Recorder::new(target);
    let kernel =
        Kernel::new("gpu/copy").reads("source", &recorder.small(shape)).writes("result", &recorder.small(shape));
    let (sequence, ()) = recorder.sequence(|recorder| recorder.dispatch(kernel, Domain::planes(shape.size(), 1)));
    let mut machine = Machine::load(device, recorder.finish()?)?;

    let moved_bytes = 2 * shape.quads() * target.quad_bytes();
    let per_byte = time_sequence(&mut machine, &sequence, moved_bytes as f64)?;
    Ok(1e9 / per_byte.nanoseconds)
}

/// Times a dispatch that does nothing but wait for the one before it, as each dispatch of a step does. That bounds a
/// small grid's speed.
pub fn empty_dispatch(device: &Device) -> Result<BenchEntry> {
    let mut recorder = Recorder::new(device.target(Precision::F32)?);
    let kernel = Kernel::new("gpu/empty").updates("shared_array", &recorder.small(Shape::new([1; 3], 1)));
    let (sequence, ()) = recorder.sequence(|recorder| {
        for _ in 0..EMPTY_DISPATCHES {
            recorder.dispatch(kernel.clone(), Domain::items(1));
        }
    });
    let mut machine = Machine::load(device, recorder.finish()?)?;
    let entry = time_sequence(&mut machine, &sequence, EMPTY_DISPATCHES.into())?;
    Ok(BenchEntry { bytes: Some(0.0), ..entry })
}

/// The wave at each point of a cube, with x running fastest.
fn wave(side: usize) -> impl Iterator<Item = f64> {
    (0..side.pow(3)).map(move |index| {
        let x = index % side;
        let y = index / side % side;
        let z = index / (side * side);
        let phase = WAVE[0] * x + WAVE[1] * y + WAVE[2] * z;
        (TAU * phase as f64 / side as f64).cos()
    })
}

/// What is wrong with the wave's mode, if anything is.
fn fault_of_mode(mode: f64) -> Option<String> {
    if (0.4999..0.5001).contains(&mode) { None } else { Some(format!("a mode of ½ came out as {mode}")) }
}

/// Times the transform of four real fields at once, as the solvers do it.
pub fn real_transform(device: &Device, side: u32) -> Result<BenchEntry> {
    let transform = RealTransform::unpadded([side; 3], [1.0; 3], false);
    let mut recorder = Recorder::new(device.target(Precision::F32)?);
    let points = recorder.lasting(Shape::new([side; 3], 1));
    let (sequence, modes) = recorder.sequence(|recorder| transform.to_modes(recorder, &points, 4));
    let mut machine = Machine::load(device, recorder.finish()?)?;
    let values: Vec<f64> = wave(side as usize).flat_map(|value| [value; 4]).collect();
    machine.write(&points, 0, &values)?;

    let units = 4.0 * f64::from(side).powi(3);
    let entry = time_sequence(&mut machine, &sequence, units)?;
    // A quad holds two modes along x. The last of the four fields is the one that is checked.
    let offset = modes.shape.offset([WAVE[0] / 2, WAVE[1], WAVE[2]], 3);
    let mode = machine.read(&modes, 0)?[offset];
    let bytes = machine.program.traffic(&sequence, 0)? / units;
    Ok(BenchEntry { bytes: Some(bytes), fault: fault_of_mode(mode), ..entry })
}

/// Times one complex transform, which counts as two real fields.
#[cfg(feature = "vkfft")]
pub fn vkfft_transform(device: &Device, side: u32) -> Result<BenchEntry> {
    const COMPLEX_BYTES: u64 = 8;
    let side = side as usize;
    let point_count = side.pow(3);
    let mut recorder = Recorder::new(device.target(Precision::F32)?);
    let points = recorder.raw("real", COMPLEX_BYTES * point_count as u64, None);
    let modes = recorder.raw("real", COMPLEX_BYTES * point_count as u64, None);
    let (sequence, ()) = recorder.sequence(|recorder| vkfft::record(recorder, &[side; 3], [&points, &modes]));
    let mut machine = Machine::load(device, recorder.finish()?)?;
    let values: Vec<f64> = wave(side).flat_map(|value| [value, 0.0]).collect();
    machine.write_raw(&points, 0, &Precision::F32.encode(&values));

    let entry = time_sequence(&mut machine, &sequence, 2.0 * point_count as f64)?;
    let first_byte = COMPLEX_BYTES * ((WAVE[2] * side + WAVE[1]) * side + WAVE[0]) as u64;
    let fetched = machine.fetch(&[(&modes, first_byte..first_byte + COMPLEX_BYTES)]).wait()?;
    // This transform is not normalised.
    let mode = Precision::F32.decode(&fetched[0])[0] / point_count as f64;
    Ok(BenchEntry { fault: fault_of_mode(mode), ..entry })
}
