//! The signals that ask for a checkpoint, and the way out where none can be written.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};
use whorls::run::{Context, Watch};

const POLL_INTERVAL: Duration = Duration::from_millis(20);
/// How long the device may be silent after the wall-time limit, before the process ends.
const PATIENCE_AFTER_THE_LIMIT: Duration = Duration::from_secs(10);

#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

/// A lost terminal sends SIGHUP, and batch systems warn with SIGUSR1 or SIGUSR2. Under `nohup` the first stays ignored.
#[cfg(unix)]
fn further_signals() -> Vec<i32> {
    [libc::SIGHUP, libc::SIGUSR1, libc::SIGUSR2].into_iter().filter(|&signal| !is_ignored(signal)).collect()
}

#[cfg(not(unix))]
fn further_signals() -> Vec<i32> {
    Vec::new()
}

/// Ends the process if a user's closure holds the device after a second signal or after the limit. Launchers often send
/// a signal twice, so the second does not end a run that can still write its checkpoint.
fn supervise(context: &Context, limit: Option<Instant>, signal_count: &AtomicUsize) {
    loop {
        std::thread::sleep(POLL_INTERVAL);
        let signals = signal_count.load(Ordering::Relaxed);
        let patience = if signals > 0 { Watch::PATIENCE_AFTER_A_SIGNAL } else { Watch::PATIENCE };
        let fatal_stall = if signals >= 2 {
            context.watch.stall(patience)
        } else if limit.is_some_and(|limit| Instant::now() > limit) {
            context.watch.stall(PATIENCE_AFTER_THE_LIMIT)
        } else {
            None
        };
        if let Some(stall) = fatal_stall {
            context.console.fail(stall);
            low_level::exit(1);
        }
        if let Some(stall) = context.watch.stall(patience) {
            context.console.warn(format!("{stall}. A second signal, such as Ctrl-C, ends whorls at once"));
        }
    }
}

/// None if that moment is too far away for the clock.
fn moment_after(seconds: f64) -> Option<Instant> {
    Instant::now().checked_add(Duration::try_from_secs_f64(seconds).ok()?)
}

/// From here on, each of these signals interrupts the context. A second SIGINT ends the process at once.
pub fn catch(context: &Context, max_wall: Option<f64>) -> std::io::Result<()> {
    // Handlers run in this order, so the first SIGINT finds the flag unset and then sets it for the second.
    let has_had_sigint = Arc::<AtomicBool>::default();
    flag::register_conditional_default(SIGINT, Arc::clone(&has_had_sigint))?;
    flag::register(SIGINT, has_had_sigint)?;

    let signal_count = Arc::<AtomicUsize>::default();
    for signal in [SIGINT, SIGTERM].into_iter().chain(further_signals()) {
        flag::register(signal, Arc::clone(&context.interrupted))?;
        let signal_count = Arc::clone(&signal_count);
        let count_signal = move || {
            signal_count.fetch_add(1, Ordering::Relaxed);
        };
        // SAFETY: an atomic addition is safe in a signal handler.
        unsafe { low_level::register(signal, count_signal)? };
    }

    let limit = max_wall.and_then(moment_after);
    let context = context.clone();
    std::thread::Builder::new().spawn(move || supervise(&context, limit, &signal_count))?;
    Ok(())
}
