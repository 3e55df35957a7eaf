//! The `whorls` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    // Without a desktop session, Mesa's device-selection layer prints errors as it looks for one.
    if cfg!(target_os = "linux") && std::env::var_os("XDG_RUNTIME_DIR").is_none() {
        // SAFETY: no other thread exists yet.
        unsafe { std::env::set_var("NODEVICE_SELECT", "1") };
    }
    let code = whorls::command_line();
    // Some of NVIDIA's drivers crash in their exit handlers, which would hide the code from a batch system.
    // An `ExitCode` does not tell its number, so that is searched for.
    #[cfg(unix)]
    if let Some(number) = (0..=u8::MAX).find(|&number| ExitCode::from(number) == code) {
        // SAFETY: the command has closed its files and flushed its output, so no handler has work left.
        unsafe { libc::_exit(number.into()) }
    }
    code
}
