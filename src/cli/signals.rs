//! The signals that ask for a checkpoint.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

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

/// From here on, each of them sets `interrupted`. A second SIGINT ends the process at once.
pub fn catch(interrupted: &Arc<AtomicBool>) -> std::io::Result<()> {
    let impatient = Arc::<AtomicBool>::default();
    flag::register_conditional_default(SIGINT, Arc::clone(&impatient))?;
    flag::register(SIGINT, impatient)?;
    let mut signals = [SIGINT, SIGTERM].into_iter().chain(further_signals());
    signals.try_for_each(|signal| flag::register(signal, Arc::clone(interrupted)).map(drop))
}
