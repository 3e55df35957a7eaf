//! Times work in repeats, and its kernels one by one.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::record::{Entry, KernelTime};
use crate::error::{Error, Result};
use crate::gpu::Conduct;
use crate::studies::run::Context;

const REPEATS: usize = 5;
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
    if let Err(cause) = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || drop(sender.send(work()))) {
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

pub fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    let start = Instant::now();
    work().map(|value| (value, start.elapsed().as_secs_f64()))
}

/// Times `work`, which does a given count of rounds and waits for them. Each round has `units` of work.
pub fn repeat(entry: &mut Entry, units: f64, mut work: impl FnMut(u32) -> Result<()>) -> Result<()> {
    let mut rounds = 1;
    loop {
        let seconds = timed(|| work(rounds))?.1;
        entry.warm_up_seconds += seconds;
        if seconds >= 0.5 * REPEAT_SECONDS {
            rounds = (f64::from(rounds) * REPEAT_SECONDS / seconds).ceil() as u32;
            break;
        }
        rounds *= 4;
    }
    let mut times = (0..REPEATS).map(|_| Ok(timed(|| work(rounds))?.1)).collect::<Result<Vec<f64>>>()?;
    times.sort_by(f64::total_cmp);
    entry.nanoseconds = 1e9 * times[REPEATS / 2] / (f64::from(rounds) * units);
    entry.spread = (times[REPEATS - 1] - times[0]) / times[REPEATS / 2];
    Ok(())
}

/// The time of each kernel, the longest first. `profile` runs the dispatches that have these conducts, and gives the
/// seconds of each. Of the optional ones, the share `launched` does work.
pub fn kernel_times(
    conducts: &[Conduct],
    launched: f64,
    mut profile: impl FnMut() -> Result<Vec<f64>>,
) -> Result<Vec<KernelTime>> {
    let profiles = (0..3).map(|_| profile()).collect::<Result<Vec<_>>>()?;
    let mut kernels: Vec<KernelTime> = Vec::new();
    for (dispatch, conduct) in conducts.iter().enumerate() {
        let mut times: Vec<f64> = profiles.iter().map(|seconds| seconds[dispatch]).collect();
        times.sort_by(f64::total_cmp);
        let place = kernels.iter().position(|kernel| kernel.name == conduct.name).unwrap_or_else(|| {
            kernels.push(KernelTime { name: conduct.name.clone(), ..KernelTime::default() });
            kernels.len() - 1
        });
        kernels[place].dispatches += 1;
        kernels[place].seconds += times[times.len() / 2];
        kernels[place].bytes += conduct.bytes_when(launched) as u64;
    }
    kernels.sort_by(|a, b| b.seconds.total_cmp(&a.seconds));
    Ok(kernels)
}
