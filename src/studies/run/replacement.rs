//! Remembers a forced start until the old results are gone.
//!
//! A kill in that time would leave old results, or some of them, for a resume to take as the new ones. So the command
//! first leaves a mark with its own fingerprint, and a resume of that very command goes on as the force did.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::Context;
use super::shard::Shard;
use crate::case::syntax::text;
use crate::error::{Error, ErrorKind, Result};
use crate::files::results::files;
use crate::files::results::folder::{self, Mode};

const MARK: &str = ".whorls-replacing";

#[derive(Clone)]
pub struct Replacement {
    mark: PathBuf,
    fingerprint: String,
}

impl Replacement {
    /// `command` holds all that the user has asked for.
    pub fn new(folder: &Path, shard: Shard, command: &Value) -> Self {
        let name = if shard.count > 1 { format!("{MARK}-{}", shard.index) } else { MARK.to_owned() };
        Self { mark: folder.join(name), fingerprint: text::fingerprint(command.to_string().bytes()) }
    }

    /// Whether this very command has left its mark.
    fn is_pending(&self) -> bool {
        std::fs::read(&self.mark).is_ok_and(|stored| stored == self.fingerprint.as_bytes())
    }

    /// The mode in which the command goes on.
    pub fn mode(&self, asked: Mode) -> Mode {
        if asked == Mode::Resume && self.is_pending() { Mode::Force } else { asked }
    }

    /// Does work that begins by removing the old results. Under a force the mark stays until `finish`, unless that work
    /// is refused.
    pub fn during<T>(&self, mode: Mode, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let has_folder = self.mark.parent().is_some_and(Path::is_dir);
        let leaves_mark = mode == Mode::Force && has_folder && !self.is_pending();
        if leaves_mark {
            files::write_bytes(&self.mark, self.fingerprint.as_bytes())?;
        }
        let outcome = work();
        let was_refused = outcome.as_ref().is_err_and(|error| error.kind() != ErrorKind::Stopped);
        if leaves_mark && was_refused {
            self.finish();
        }
        outcome
    }

    /// The old results are gone, or another command has taken the folder over.
    pub fn finish(&self) {
        let _ = std::fs::remove_file(&self.mark);
    }
}

/// Lets a signal call off a force that has replaced nothing yet.
pub fn check_uninterrupted(path: &Path, context: &Context) -> Result<()> {
    if context.mode == Mode::Force && context.is_interrupted() && folder::has_results(path) {
        let message = format!("stopped before the start, and {} keeps its old results", path.display());
        return Err(Error::new(ErrorKind::Stopped, message));
    }
    Ok(())
}
