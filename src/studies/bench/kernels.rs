//! The benchmark's copy, its empty dispatch, and its 3-D transforms.

use std::f64::consts::TAU;

use super::record::Entry;
use super::timing::{repeat, timed};
use crate::error::Result;
use crate::gpu::fft::real::RealTransform;
#[cfg(feature = "vkfft")]
use crate::gpu::fft::vkfft;
use crate::gpu::precision::Precision;
use crate::gpu::{Device, Domain, Kernel, Machine, Recorder, Sequence, Shape};

/// The transforms are given cos(k·x), whose mode k is ½.
const WAVE: [usize; 3] = [2, 3, 1];

fn time_sequence(machine: &mut Machine, sequence: &Sequence, units: f64) -> Result<Entry> {
    let mut entry = Entry { compile_seconds: timed(|| machine.compile(&[sequence], |_, _| {}))?.1, ..Entry::default() };
    repeat(&mut entry, units, |rounds| {
        machine.repeat(sequence, &vec![0; rounds as usize])?;
        machine.finish()
    })?;
    if machine.device.has_timestamps() {
        entry.kernel_nanoseconds = Some(1e9 * machine.profile(sequence, 0)?.iter().sum::<f64>() / units);
    }
    Ok(entry)
}

/// The bytes a second that a kernel loads and stores when it only copies. The arrays are larger than any cache.
pub fn copy_bandwidth(device: &Device) -> Result<f64> {
    let target = device.target(Precision::F32)?;
    let bytes = target.binding_bytes.min(device.usable_bytes / 4).min(512 << 20);
    let shape = Shape::new([256, 256, (bytes >> 20).max(1) as u32], 1);
    let mut recorder = Recorder::new(target);
    let kernel =
        Kernel::new("gpu/copy").reads("source", &recorder.small(shape)).writes("result", &recorder.small(shape));
    let (sequence, ()) = recorder.sequence(|recorder| recorder.dispatch(kernel, Domain::planes(shape.size(), 1)));
    let mut machine = Machine::load(device, recorder.finish()?)?;
    Ok(1e9 / time_sequence(&mut machine, &sequence, (2 * shape.quads() * target.quad_bytes()) as f64)?.nanoseconds)
}

/// One that does nothing but wait for the one before it, as each dispatch of a step does. That bounds a small grid's
/// speed.
pub fn empty_dispatch(device: &Device) -> Result<Entry> {
    const DISPATCHES: u32 = 64;
    let mut recorder = Recorder::new(device.target(Precision::F32)?);
    let kernel = Kernel::new("gpu/empty").updates("shared_array", &recorder.small(Shape::new([1; 3], 1)));
    let record =
        |recorder: &mut Recorder| (0..DISPATCHES).for_each(|_| recorder.dispatch(kernel.clone(), Domain::items(1)));
    let (sequence, ()) = recorder.sequence(record);
    let mut machine = Machine::load(device, recorder.finish()?)?;
    Ok(Entry { bytes: Some(0.0), ..time_sequence(&mut machine, &sequence, DISPATCHES.into())? })
}

/// The wave at each point, with x running fastest.
fn wave(count: usize) -> impl Iterator<Item = f64> {
    let phase = move |index: usize| {
        WAVE[0] * (index % count) + WAVE[1] * (index / count % count) + WAVE[2] * (index / (count * count))
    };
    (0..count.pow(3)).map(move |index| (TAU * phase(index) as f64 / count as f64).cos())
}

fn fault(mode: f64) -> Option<String> {
    (!(0.4999..0.5001).contains(&mode)).then(|| format!("a mode of ½ came out as {mode}"))
}

/// Four real fields at once, as the solvers transform them.
pub fn own_transform(device: &Device, count: u32) -> Result<Entry> {
    let transform = RealTransform::unpadded([count; 3], [1.0; 3], false);
    let mut recorder = Recorder::new(device.target(Precision::F32)?);
    let points = recorder.lasting(Shape::new([count; 3], 1));
    let (sequence, modes) = recorder.sequence(|recorder| transform.to_modes(recorder, &points, 4));
    let mut machine = Machine::load(device, recorder.finish()?)?;
    machine.write(&points, 0, &wave(count as usize).flat_map(|value| [value; 4]).collect::<Vec<_>>())?;
    let units = 4.0 * f64::from(count).powi(3);
    let entry = time_sequence(&mut machine, &sequence, units)?;
    let mode = machine.read(&modes, 0)?[modes.shape.offset([WAVE[0] / 2, WAVE[1], WAVE[2]], 3)];
    Ok(Entry { bytes: Some(machine.program.traffic(&sequence, 0)? / units), fault: fault(mode), ..entry })
}

/// One complex transform, which counts as two real fields.
#[cfg(feature = "vkfft")]
pub fn vkfft_transform(device: &Device, count: u32) -> Result<Entry> {
    let (count, mut recorder) = (count as usize, Recorder::new(device.target(Precision::F32)?));
    let [points, modes] = [(); 2].map(|()| recorder.raw("real", 8 * count.pow(3) as u64, None));
    let (sequence, ()) = recorder.sequence(|recorder| vkfft::record(recorder, &[count; 3], [&points, &modes]));
    let mut machine = Machine::load(device, recorder.finish()?)?;
    machine.write_raw(
        &points,
        0,
        &Precision::F32.encode(&wave(count).flat_map(|value| [value, 0.0]).collect::<Vec<_>>()),
    );
    let entry = time_sequence(&mut machine, &sequence, 2.0 * count.pow(3) as f64)?;
    let first = 8 * ((WAVE[2] * count + WAVE[1]) * count + WAVE[0]) as u64;
    let mode = Precision::F32.decode(&machine.fetch(&[(&modes, first..first + 8)]).wait()?[0])[0];
    Ok(Entry { fault: fault(mode / count.pow(3) as f64), ..entry })
}
