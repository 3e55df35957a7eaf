//! Times work in repeats, and its kernels one by one.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::record::{BenchEntry, KernelTime};
use crate::error::{Error, Result};
use crate::gpu::Conduct;
use crate::studies::run::Context;

/// The timed repeats of an entry, and of the profile of its kernels. The median of each is kept.
const REPEATS: usize = 5;
const PROFILES: usize = 3;
/// The least duration of one timed repeat.
const REPEAT_SECONDS: f64 = if cfg!(test) { 0.01 } else { 0.25 };
/// How often the time limit and the signals are looked at while work goes on.
const WATCH_INTERVAL: Duration = Duration::from_millis(50);
/// That of a command's main thread under Linux. The shader translator recurses deeply.
const STACK_BYTES: usize = 8 << 20;

/// Does work on a thread of its own, since nothing can interrupt a driver that compiles or hangs. None if the time ran
/// out first, and the thread is then left behind.
pub fn attempt<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
    context: &Context,
) -> Option<Result<T>> {
    let (sender, receiver) = mpsc::channel();
    let spawned = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        // Nobody listens any more if the time has run out.
        let _ = sender.send(work());
    });
    if let Err(cause) = spawned {
        return Some(Err(Error::failed(format!("cannot start a thread: {cause}"))));
    }
    while !context.must_stop(Instant::now()) {
        match receiver.recv_timeout(WATCH_INTERVAL) {
            Ok(outcome) => return Some(outcome),
            Err(RecvTimeoutError::Disconnected) => {
                return Some(Err(Error::failed("it panicked, and has printed where")));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
    }
    None
}

/// What `work` returns, with the seconds that it takes.
pub fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    let start = Instant::now();
    let value = work()?;
    Ok((value, start.elapsed().as_secs_f64()))
}

pub fn seconds_of<T>(work: impl FnOnce() -> Result<T>) -> Result<f64> {
    let (_, seconds) = timed(work)?;
    Ok(seconds)
}

/// Times `work`, which does a given count of rounds and waits for them. Each round has `units` of work.
pub fn repeat(entry: &mut BenchEntry, units: f64, mut work: impl FnMut(u32) -> Result<()>) -> Result<()> {
    // The warm-up takes more and more rounds, until they last long enough to tell how many fill a repeat.
    let mut rounds = 1;
    loop {
        let seconds = seconds_of(|| work(rounds))?;
        entry.warm_up_seconds += seconds;
        if seconds >= 0.5 * REPEAT_SECONDS {
            rounds = (f64::from(rounds) * REPEAT_SECONDS / seconds).ceil() as u32;
            break;
        }
        rounds *= 4;
    }

    let mut times = Vec::new();
    for _ in 0..REPEATS {
        times.push(seconds_of(|| work(rounds))?);
    }
    times.sort_by(f64::total_cmp);
    let median = times[REPEATS / 2];
    entry.nanoseconds = 1e9 * median / (f64::from(rounds) * units);
    entry.spread = (times[REPEATS - 1] - times[0]) / median;
    Ok(())
}

/// The time of each kernel, the longest first. `profile` runs the dispatches that have these conducts, and gives the
/// seconds of each. Of the optional ones, the share `launched` does work.
pub fn kernel_times(
    conducts: &[Conduct],
    launched: f64,
    mut profile: impl FnMut() -> Result<Vec<f64>>,
) -> Result<Vec<KernelTime>> {
    let mut profiles = Vec::new();
    for _ in 0..PROFILES {
        profiles.push(profile()?);
    }
    let mut kernels = Vec::new();
    for (dispatch, conduct) in conducts.iter().enumerate() {
        let mut times: Vec<f64> = profiles.iter().map(|seconds| seconds[dispatch]).collect();
        times.sort_by(f64::total_cmp);
        let kernel = find_or_add(&mut kernels, &conduct.name);
        kernel.dispatches += 1;
        kernel.seconds += times[PROFILES / 2];
        kernel.bytes += conduct.bytes_when(launched) as u64;
    }
    kernels.sort_by(|first, second| second.seconds.total_cmp(&first.seconds));
    Ok(kernels)
}

fn find_or_add<'a>(kernels: &'a mut Vec<KernelTime>, name: &str) -> &'a mut KernelTime {
    let index = kernels.iter().position(|kernel| kernel.name == name).unwrap_or(kernels.len());
    if index == kernels.len() {
        kernels.push(KernelTime { name: name.to_owned(), ..KernelTime::default() });
    }
    &mut kernels[index]
}
