//! Writes that leave either the old file or the new one, even while another program has the old one open.

use std::fs::File;
use std::io::{self, BufWriter, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::error::{Error, Result};

/// The waits before a rename is tried again. A virus scanner lets go within them, and a spreadsheet does not.
const WAITS: [u64; 6] = [5, 15, 40, 90, 150, 200];

/// Where a file stands while it is written.
pub fn partial(path: &Path) -> PathBuf {
    path.with_file_name(format!(".{}.partial", path.file_name().unwrap_or_default().to_string_lossy()))
}

/// Where a finished file stays if it cannot take the old one's place, such as `history.whorls-new.csv`.
pub fn spare(path: &Path) -> PathBuf {
    path.with_extension(format!("whorls-new.{}", path.extension().unwrap_or_default().to_string_lossy()))
}

fn patiently(mut attempt: impl FnMut() -> io::Result<()>) -> io::Result<()> {
    // Windows's ERROR_SHARING_VIOLATION and ERROR_LOCK_VIOLATION have no kind of their own.
    let may_pass = |cause: &io::Error| {
        matches!(cause.kind(), ErrorKind::PermissionDenied | ErrorKind::ResourceBusy)
            || cfg!(windows) && matches!(cause.raw_os_error(), Some(32 | 33))
    };
    for wait in WAITS {
        match attempt() {
            Err(cause) if may_pass(&cause) => std::thread::sleep(Duration::from_millis(wait)),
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
    let (partial, spare) = (partial(path), spare(path));
    let attempt = || {
        let mut writer = BufWriter::new(File::create(&partial)?);
        write(&mut writer)?;
        before_rename(&writer.into_inner()?)?;
        match rename(&partial, path) {
            Ok(()) => Ok(std::fs::remove_file(&spare).ok().and(None)),
            Err(cause) => rename(&partial, &spare).map(|()| Some(cause)),
        }
    };
    match attempt() {
        Ok(None) => Ok(()),
        Ok(Some(cause)) => Err(Error::held(format!(
            "cannot replace {}: {cause}. The new one is {}. Close any program that has the old one open",
            path.display(),
            spare.display()
        ))),
        Err(cause) => {
            let _ = std::fs::remove_file(&partial);
            Err(Error::io("write", path, cause))
        }
    }
}

pub fn replace(path: &Path, write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<()> {
    replace_with(path, write, |_| Ok(()))
}

#[cfg(test)]
#[test]
fn a_refused_rename_is_tried_again_for_a_while_and_no_other() {
    for (kind, refusals, attempts, succeeds) in [
        (ErrorKind::PermissionDenied, 3, 4, true),
        (ErrorKind::PermissionDenied, 99, 7, false),
        (ErrorKind::NotFound, 99, 1, false),
    ] {
        let mut tried = 0;
        let outcome = patiently(|| {
            tried += 1;
            if tried > refusals { Ok(()) } else { Err(kind.into()) }
        });
        assert_eq!((tried, outcome.is_ok()), (attempts, succeeds));
    }
}
