//! Writes that leave either the old file or the new one, even while another program has the old one open.

use std::fs::File;
use std::io::{self, BufWriter, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::error::{Error, Result};

/// The waits before a rename is tried again. A virus scanner lets go within them, and a spreadsheet does not.
const WAITS_IN_MILLISECONDS: [u64; 6] = [5, 15, 40, 90, 150, 200];
/// Two codes of Windows that have no `ErrorKind` of their own.
const ERROR_SHARING_VIOLATION: i32 = 32;
const ERROR_LOCK_VIOLATION: i32 = 33;

/// Where a file stands while it is written.
pub fn partial(path: &Path) -> PathBuf {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    path.with_file_name(format!(".{name}.partial"))
}

/// The name that a `partial` file will have when it is finished. That of a finished file stays as it is.
pub fn finished_name(name: &str) -> &str {
    name.trim_start_matches('.').trim_end_matches(".partial")
}

/// Where a finished file stays if it cannot take the old one's place, such as `history.whorls-new.csv`.
pub fn spare(path: &Path) -> PathBuf {
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    path.with_extension(format!("whorls-new.{extension}"))
}

/// Whether the cause may be another program's hold on the file, which it may soon let go.
fn may_be_brief(cause: &io::Error) -> bool {
    let is_refused = matches!(cause.kind(), ErrorKind::PermissionDenied | ErrorKind::ResourceBusy);
    let is_locked =
        cfg!(windows) && matches!(cause.raw_os_error(), Some(ERROR_SHARING_VIOLATION | ERROR_LOCK_VIOLATION));
    is_refused || is_locked
}

fn patiently(mut attempt: impl FnMut() -> io::Result<()>) -> io::Result<()> {
    for wait in WAITS_IN_MILLISECONDS {
        match attempt() {
            Err(cause) if may_be_brief(&cause) => std::thread::sleep(Duration::from_millis(wait)),
            outcome => return outcome,
        }
    }
    attempt()
}

pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    patiently(|| std::fs::rename(from, to))
}

/// Writes beside `path`, calls `before_rename` with the finished file, and moves it into place. If the old file will
/// not give way, the new one is kept as its `spare`, and the error `is_held`.
pub fn replace_with(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    before_rename: impl FnOnce(&File) -> io::Result<()>,
) -> Result<()> {
    let partial = partial(path);
    let spare = spare(path);
    let give_up = |cause: io::Error| {
        let _ = std::fs::remove_file(&partial);
        Error::io("write", path, cause)
    };

    write_and_close(&partial, write, before_rename).map_err(give_up)?;
    if let Err(cause) = rename(&partial, path) {
        rename(&partial, &spare).map_err(give_up)?;
        return Err(Error::held(format!(
            "cannot replace {}: {cause}. The new one is {}. Close any program that has the old one open",
            path.display(),
            spare.display()
        )));
    }
    // A spare from an earlier write is now out of date.
    let _ = std::fs::remove_file(&spare);
    Ok(())
}

fn write_and_close(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    before_close: impl FnOnce(&File) -> io::Result<()>,
) -> io::Result<()> {
    let mut writer = BufWriter::new(File::create(path)?);
    write(&mut writer)?;
    let file = writer.into_inner()?;
    before_close(&file)
}

pub fn replace(path: &Path, write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<()> {
    replace_with(path, write, |_| Ok(()))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How often something is tried that fails so many times, and whether it succeeds in the end.
    fn attempts_and_success(kind: ErrorKind, refusals: usize) -> (usize, bool) {
        let mut attempts = 0;
        let outcome = patiently(|| {
            attempts += 1;
            if attempts > refusals { Ok(()) } else { Err(kind.into()) }
        });
        (attempts, outcome.is_ok())
    }

    #[test]
    fn a_refused_rename_is_tried_again_for_a_while_and_no_other() {
        assert_eq!(attempts_and_success(ErrorKind::PermissionDenied, 3), (4, true));
        assert_eq!(attempts_and_success(ErrorKind::PermissionDenied, 99), (7, false));
        assert_eq!(attempts_and_success(ErrorKind::NotFound, 99), (1, false));
    }
}
