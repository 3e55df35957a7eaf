//! Remembers a `--force` from its start until the old results are gone.
//!
//! A kill in that time would leave old results, or some of them, for `--resume` to take as the new ones. So the command
//! first leaves a mark with its own fingerprint, and a resume of that very command goes on as the force did.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use serde_json::Value;

use super::Context;
use super::shard::Shard;
use crate::case::syntax::text;
use crate::error::{Error, ErrorKind, Result};
use crate::files::results::files;
use crate::files::results::folder;
use crate::files::results::folder::Mode;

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
        let is_new = mode == Mode::Force && self.mark.parent().is_some_and(Path::is_dir) && !self.is_pending();
        if is_new {
            files::write_bytes(&self.mark, self.fingerprint.as_bytes())?;
        }
        let outcome = work();
        if is_new && outcome.as_ref().is_err_and(|error| error.kind() != ErrorKind::Stopped) {
            self.finish();
        }
        outcome
    }

    /// The old results are gone, or another command has taken the folder over.
    pub fn finish(&self) {
        let _ = std::fs::remove_file(&self.mark);
    }
}

/// Lets a signal call off a `--force` that has replaced nothing yet.
pub fn check_uninterrupted(path: &Path, context: &Context) -> Result<()> {
    if context.mode == Mode::Force && context.interrupted.load(Ordering::Relaxed) && folder::has_results(path) {
        let message = format!("stopped before the start, and {} keeps its old results", path.display());
        return Err(Error::new(ErrorKind::Stopped, message));
    }
    Ok(())
}

#[cfg(test)]
#[test]
fn a_signal_calls_off_a_force_before_it_replaces_anything() {
    use super::job::Job;
    use crate::engine::results::Summary;
    use crate::studies::sweep;
    let (folder, device) = (tempfile::tempdir().unwrap(), crate::testing::device());
    let case = crate::Case::built_in("forced").unwrap().with(&[("grid", "8"), ("time.end", "0.1")]).unwrap();
    let (job, context) = (
        Job::new(case.clone(), folder.path().into(), String::new()),
        Context { mode: Mode::Force, ..Context::default() },
    );
    crate::studies::run::session::run_alone(job.clone(), || Ok(device.clone()), &context).unwrap();
    context.interrupted.store(true, Ordering::Relaxed);
    assert_eq!(
        crate::studies::run::session::run_alone(job, || Ok(device.clone()), &context).unwrap_err().exit_code(),
        75
    );
    let seeds = sweep::parse_variations(&["initial.seed=0..2".to_owned()]).unwrap();
    let mut sweep =
        sweep::Sweep::new(&case.document, &[], seeds, Some(folder.path()), Shard::WHOLE, Mode::Force).unwrap();
    assert_eq!(sweep.run(|| Ok(vec![device]), &context).err().unwrap().exit_code(), 75);
    assert_eq!(Summary::read(folder.path()).unwrap().time, 0.1);
}
