//! A result folder: who may write to it, and what may be removed from it.

use std::fs::{File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::replace::finished_name;
use super::sweep::Definition;
use super::{checkpoint, files, planes, pool_folder, vtk};
use crate::case::DATA_COPY;
use crate::engine::results::Summary;
use crate::error::marks::{FORCE, OUTPUT, RESUME};
use crate::error::{Error, Result};

/// Marks a folder as ours. The lock on it belongs to the open file, so it ends with the process.
const LOCK: &str = ".whorls-lock";

/// What to do where there are results already.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    /// Refuse the folder.
    #[default]
    Fresh,
    /// Go on from its checkpoint.
    Resume,
    /// Replace its results.
    Force,
}

/// A folder that this process has locked, until the value is dropped.
pub struct Folder {
    pub path: PathBuf,
    /// Why the folder could not be locked.
    pub caution: Option<String>,
    _lock: File,
}

/// What a folder holds. One that cannot be read holds nothing.
fn listed(folder: PathBuf) -> impl Iterator<Item = PathBuf> {
    std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}

/// Whether there is no folder, or one with nothing but a lock in it. So are most of a sweep's, and one listing then
/// saves a look for every name of ours.
pub fn is_vacant(path: &Path) -> bool {
    match std::fs::read_dir(path) {
        Ok(mut entries) => entries.all(|entry| entry.is_ok_and(|entry| entry.file_name() == LOCK)),
        Err(cause) => cause.kind() == ErrorKind::NotFound,
    }
}

/// Whether a file with this name is of a kind that a run which keeps only its tables does not keep.
fn is_bulky(name: &str) -> bool {
    name != DATA_COPY && [".npz", ".npy", ".html"].iter().any(|end| name.ends_with(end))
}

/// The folders that a sweep's members have made in `path`.
fn members(path: &Path) -> impl Iterator<Item = PathBuf> {
    let is_ours = |member: &PathBuf| member.join(LOCK).exists() || Summary::read(member).is_ok();
    listed(path.join(files::MEMBERS)).filter(move |member| is_ours(member) && !member.is_symlink())
}

/// The files in a folder whose names are ours.
fn listed_by_name(folder: PathBuf, is_ours: fn(&str) -> bool) -> impl Iterator<Item = PathBuf> {
    listed(folder).filter(move |file| is_ours(&file.file_name().unwrap_or_default().to_string_lossy()))
}

/// The ParaView files and the planes that a run has made in `path`.
fn fields(path: &Path) -> impl Iterator<Item = PathBuf> {
    let volumes = listed_by_name(path.join(files::FIELDS), vtk::is_file_name);
    let planes = listed_by_name(path.join(files::PLANES), planes::is_file_name);
    volumes.chain(planes)
}

/// Whether the folder holds a sweep, or members that were copied from one.
pub fn holds_sweep(path: &Path) -> bool {
    members(path).next().is_some() || Definition::read(path).is_ok()
}

/// The first file at the top of the folder that has the name of a result.
fn first_result(path: &Path) -> Option<&'static str> {
    files::ALL.into_iter().find(|name| path.join(name).exists())
}

pub fn has_results(path: &Path) -> bool {
    first_result(path).is_some() || members(path).chain(fields(path)).next().is_some()
}

/// A file that has the name of a result, but that nothing shows to be one.
fn foreign_file(path: &Path) -> Option<&'static str> {
    // The files are looked at first, since another shard may begin at any moment.
    let name = first_result(path)?;
    if path.join(files::SWEEP).exists() {
        return if holds_sweep(path) { None } else { Some(files::SWEEP) };
    }
    let is_ours = path.join(LOCK).exists() || Summary::read(path).is_ok() || checkpoint::is_in(path);
    if is_ours { None } else { Some(name) }
}

pub fn not_ours(folder: &Path, name: &str) -> Error {
    let folder = folder.display();
    Error::input(format!("{folder} holds a {name} that whorls did not write. Choose another folder with {OUTPUT}"))
}

/// Refuses a folder with files that `mode` may not replace.
pub fn check(path: &Path, mode: Mode) -> Result<()> {
    if is_vacant(path) {
        return Ok(());
    }
    let folder = path.display();
    if let Some(name) = foreign_file(path) {
        return Err(not_ours(path, name));
    }
    if mode == Mode::Fresh && has_results(path) {
        return Err(Error::input(format!(
            "{folder} already holds results. Continue with {RESUME}, replace them with {FORCE}, or choose another \
             folder with {OUTPUT}"
        )));
    }
    Ok(())
}

/// Some cluster file systems have no locks, and a run with a warning is better than none.
fn judge_lock(path: &Path, outcome: std::result::Result<(), TryLockError>) -> Result<Option<String>> {
    match outcome {
        Ok(()) => Ok(None),
        Err(TryLockError::WouldBlock) => Err(Error::input(format!(
            "{} is in use by another whorls process. Wait for it, or choose another folder with {OUTPUT}",
            path.display()
        ))),
        Err(TryLockError::Error(cause)) => Ok(Some(format!(
            "the file system cannot lock the results ({cause}). Take care that no two processes run the same \
             case into one folder"
        ))),
    }
}

impl Folder {
    /// Creates and locks a folder. With `wait`, it waits for another process to let go.
    pub fn lock(path: &Path, wait: bool) -> Result<Self> {
        files::create_folder(path)?;
        let name = path.join(LOCK);
        // Windows cannot lock a file that is open only to append.
        let opened = File::options().read(true).append(true).create(true).open(&name);
        let lock = opened.map_err(|cause| Error::io("write", &name, cause))?;
        let outcome = if wait { lock.lock().map_err(TryLockError::Error) } else { lock.try_lock() };
        let caution = judge_lock(path, outcome)?;
        Ok(Self { path: path.to_owned(), caution, _lock: lock })
    }

    /// Refuses a folder that another process is writing, without making one.
    pub fn check_free(path: &Path) -> Result<()> {
        if path.join(LOCK).exists() {
            Self::lock(path, false)?;
        }
        Ok(())
    }

    /// Removes what a run that keeps only its tables has no more use for.
    /// The lock goes last, and shows that this is done.
    pub fn prune(&self) -> Result<()> {
        // A short run has written none, and its case need then not be read.
        if listed_by_name(self.path.clone(), |name| is_bulky(finished_name(name))).next().is_some() {
            let mut bulky = files::written_in(&self.path);
            bulky.retain(|name| is_bulky(name));
            // The heights go before the field, which shows that they are ours.
            bulky.reverse();
            files::remove(&self.path, &bulky)?;
        }
        let _ = std::fs::remove_file(self.path.join(LOCK));
        Ok(())
    }

    /// Prunes the folder of a run that was killed between its summary and its pruning.
    pub fn finish_pruning(path: &Path) -> Result<()> {
        if path.join(LOCK).exists() {
            Self::lock(path, false)?.prune()?;
        }
        Ok(())
    }

    /// As `clear`, and then removes the folder itself if it is empty.
    pub fn remove(self) -> Result<()> {
        self.clear()?;
        let path = self.path.clone();
        drop(self);
        let _ = std::fs::remove_file(path.join(LOCK));
        let _ = std::fs::remove_dir(path);
        Ok(())
    }

    /// Removes the files that whorls wrote, those of a sweep's members included, and no others.
    pub fn clear(&self) -> Result<()> {
        if is_vacant(&self.path) {
            return Ok(());
        }
        let members: Vec<PathBuf> = members(&self.path).collect();
        // Nothing is removed while any member is in use.
        for member in &members {
            Self::check_free(member)?;
        }
        for member in members {
            Self::lock(&member, false)?.remove()?;
        }
        pool_folder::clear_all(&self.path)?;
        files::remove(&self.path, &files::written_in(&self.path))?;
        for path in fields(&self.path).filter(|path| path.is_file()) {
            std::fs::remove_file(&path).map_err(|cause| Error::io("remove", &path, cause))?;
        }
        // These go only if they are empty.
        for name in [files::FIELDS, files::PLANES, files::MEMBERS] {
            let _ = std::fs::remove_dir(self.path.join(name));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_system_without_locks_gets_a_warning() {
        let refused = Err(TryLockError::Error(ErrorKind::Unsupported.into()));
        assert!(judge_lock(Path::new("run"), refused).unwrap().unwrap().contains("cannot lock"));
        assert_eq!(judge_lock(Path::new("run"), Ok(())).unwrap(), None);
    }
}
