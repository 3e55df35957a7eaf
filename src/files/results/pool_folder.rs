//! The folders and the table of a sweep's pools: which of them are ours, and how they are emptied.

use std::path::{Path, PathBuf};

use super::sweep::Definition;
use super::{Run, files};
use crate::case::{CLOSURE_COPY, DATA_COPY, TABLE_COPY};
use crate::engine::results::Summary;
use crate::error::{Error, Result};

/// The first column of the table of pools, by which that file is known to be ours.
pub const FIRST_COLUMN: &str = "pool";

/// Shows that a folder without a summary is a pool's. The summary takes its place.
fn mark(folder: &Path) -> PathBuf {
    files::partial(&folder.join(files::SUMMARY))
}

/// Whether a folder or the table in the place of a pool's is the user's own.
pub fn is_foreign(path: &Path) -> bool {
    if path.is_file() {
        let opening = format!("{FIRST_COLUMN},");
        return !std::fs::read(path).is_ok_and(|bytes| bytes.starts_with(opening.as_bytes()));
    }
    if path.is_symlink() {
        return true;
    }
    if mark(path).exists() {
        return false;
    }
    if path.join(files::SUMMARY).exists() {
        let is_pool = Summary::read(path).is_ok_and(|summary| !summary.members.is_empty());
        return !is_pool;
    }
    files::ALL.iter().any(|name| path.join(name).exists())
}

/// Leaves only the mark. The summary goes first, since it says that the rest is there.
pub fn vacate(folder: &Path) -> Result<()> {
    let summary = folder.join(files::SUMMARY);
    let mark = mark(folder);
    let marked = if summary.exists() { files::rename(&summary, &mark) } else { std::fs::write(&mark, "") };
    marked.map_err(|cause| Error::io("write", &summary, cause))?;
    files::remove(folder, &[files::CASE, files::REPORT, TABLE_COPY, CLOSURE_COPY, DATA_COPY])?;
    files::remove(folder, &Run::TABLES)
}

/// Removes the files of a pool, and its folder if nothing else is in it.
pub fn clear(folder: &Path) -> Result<()> {
    if !folder.exists() {
        return Ok(());
    }
    vacate(folder)?;
    if std::fs::remove_file(mark(folder)).is_ok() {
        let _ = std::fs::remove_dir(folder);
    }
    Ok(())
}

/// Removes the pools of the sweep in a folder, if there is one.
pub fn clear_all(sweep: &Path) -> Result<()> {
    let Ok(definition) = Definition::read(sweep) else { return Ok(()) };
    if definition.pools() == 0 {
        return Ok(());
    }
    if !is_foreign(&sweep.join(files::POOLS)) {
        files::remove(sweep, &[files::POOLS])?;
    }
    for pool in 0..definition.pools() {
        let folder = files::pool_folder(sweep, pool);
        if !is_foreign(&folder) {
            clear(&folder)?;
        }
    }
    let _ = std::fs::remove_dir(sweep.join(files::POOLED));
    Ok(())
}
