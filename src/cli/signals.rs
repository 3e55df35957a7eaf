//! The signals that ask for a checkpoint, and the way out where none can be written.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

use crate::studies::run::Context;
use crate::studies::run::watch::{PATIENCE, PATIENCE_AFTER_A_SIGNAL};

const POLL_INTERVAL: Duration = Duration::from_millis(20);
/// How long the device may be silent after the wall-time limit, before the process ends.
const PATIENCE_AFTER_THE_LIMIT: Duration = Duration::from_secs(10);

/// A lost terminal sends SIGHUP, and batch systems warn with SIGUSR1 or SIGUSR2. Under `nohup` the first stays ignored.
#[cfg(unix)]
fn further_signals() -> Vec<i32> {
    let is_heard = |&signal: &i32| {
        // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills it in.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut action) != 0 || action.sa_sigaction != libc::SIG_IGN
        }
    };
    [libc::SIGHUP, libc::SIGUSR1, libc::SIGUSR2].into_iter().filter(is_heard).collect()
}

#[cfg(not(unix))]
fn further_signals() -> Vec<i32> {
    Vec::new()
}

/// Ends the process if a user's closure holds the device after a second signal or after the limit. Launchers often send
/// a signal twice, so the second does not end a run that can still write its checkpoint.
fn supervise(context: &Context, limit: Option<Instant>, signals: &AtomicUsize) {
    loop {
        std::thread::sleep(POLL_INTERVAL);
        let count = signals.load(Ordering::Relaxed);
        let patience = if count > 0 { PATIENCE_AFTER_A_SIGNAL } else { PATIENCE };
        let is_late = limit.is_some_and(|limit| Instant::now() > limit);
        let last_words = match count {
            2.. => context.watch.stall(patience),
            _ => context.watch.stall(PATIENCE_AFTER_THE_LIMIT).filter(|_| is_late),
        };
        if let Some(stall) = last_words {
            context.console.fail(stall);
            low_level::exit(1);
        } else if let Some(stall) = context.watch.stall(patience) {
            context.console.warn(format!("{stall}. A second signal, such as Ctrl-C, ends whorls at once"));
        }
    }
}

/// From here on, each of them interrupts the context. A second SIGINT ends the process at once.
pub fn catch(context: &Context, max_wall: Option<f64>) -> std::io::Result<()> {
    let impatient = Arc::<AtomicBool>::default();
    flag::register_conditional_default(SIGINT, Arc::clone(&impatient))?;
    flag::register(SIGINT, impatient)?;
    let signals = Arc::<AtomicUsize>::default();
    for signal in [SIGINT, SIGTERM].into_iter().chain(further_signals()) {
        flag::register(signal, Arc::clone(&context.interrupted))?;
        let signals = Arc::clone(&signals);
        // SAFETY: an atomic addition is safe in a signal handler.
        unsafe { low_level::register(signal, move || _ = signals.fetch_add(1, Ordering::Relaxed))? };
    }
    let allowed = max_wall.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let limit = allowed.and_then(|allowed| Instant::now().checked_add(allowed));
    let context = context.clone();
    std::thread::Builder::new().spawn(move || supervise(&context, limit, &signals)).map(drop)
}
