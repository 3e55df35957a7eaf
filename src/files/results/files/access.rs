//! Reads, writes and removes the files of a result folder. A write leaves either the old file or the new one.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::case::syntax::text;
use crate::error::{Error, Result};
use crate::files::results::replace::{partial, replace, spare};

/// The version of `summary.json`, `sweep.json` and the checkpoint.
pub const FORMAT: u64 = 1;

/// The file that stands in for this one, since another program held it, or else the file itself.
pub fn newest(path: &Path) -> PathBuf {
    let spare = spare(path);
    if spare.exists() { spare } else { path.to_owned() }
}

/// Removes these files from a folder, with any that stand in for them.
pub fn remove(folder: &Path, names: &[impl AsRef<Path>]) -> Result<()> {
    let Ok(entries) = std::fs::read_dir(folder) else { return Ok(()) };
    // Only a file that is listed under exactly such a name goes, even where the file system ignores case.
    let listed: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    for name in names {
        let finished = folder.join(name);
        for path in [partial(&finished), spare(&finished), finished] {
            if listed.contains(&path) && path.is_file() {
                std::fs::remove_file(&path).map_err(|cause| Error::io("remove", &path, cause))?;
            }
        }
    }
    Ok(())
}

pub fn create_folder(path: &Path) -> Result<()> {
    std::fs::create_dir_all(path).map_err(|cause| Error::io("create", path, cause))
}

pub fn create_parent(file: &Path) -> Result<()> {
    match file.parent() {
        Some(folder) => create_folder(folder),
        None => Ok(()),
    }
}

pub fn write_bytes(path: &Path, bytes: &[u8]) -> Result<()> {
    replace(path, |file| file.write_all(bytes))
}

/// As `write_bytes`, but a file that is new is written in its place, where a kill may leave a part of it.
pub fn create_or_replace(path: &Path, bytes: &[u8]) -> Result<()> {
    let Ok(mut file) = File::create_new(path) else { return write_bytes(path, bytes) };
    file.write_all(bytes).map_err(|cause| {
        let _ = std::fs::remove_file(path);
        Error::io("write", path, cause)
    })
}

pub fn write_json(path: &Path, value: &Value) -> Result<()> {
    write_bytes(path, format!("{value:#}\n").as_bytes())
}

pub fn write_csv(path: &Path, rows: impl IntoIterator<Item = Vec<String>>) -> Result<()> {
    replace(path, |file| {
        let mut writer = csv::Writer::from_writer(file);
        for row in rows {
            writer.write_record(row)?;
        }
        writer.flush()
    })
}

fn damaged(path: &Path, cause: serde_json::Error, cure: &str) -> Error {
    Error::input(format!("{} is damaged: {cause}. {cure}", path.display()))
}

pub fn read_json(path: &Path) -> Result<Value> {
    let text = text::read_text(path, text::MOST_TABLE_BYTES)?;
    serde_json::from_str(&text).map_err(|cause| damaged(path, cause, "Check that it is the right file"))
}

/// Reads a JSON file that has a `format`. `cure` is for one that is damaged.
pub fn read_stored<T: DeserializeOwned>(path: &Path, cure: &str) -> Result<T> {
    let value = read_json(path)?;
    check_format(path, value["format"].as_u64())?;
    serde_json::from_value(value).map_err(|cause| damaged(path, cause, cure))
}

/// Refuses what a later version wrote.
pub fn check_format(path: &Path, format: Option<u64>) -> Result<()> {
    let shown = path.display();
    let message = match format {
        Some(1..=FORMAT) => return Ok(()),
        Some(later) => format!("{shown} has format {later}, and this whorls reads up to {FORMAT}. Update whorls"),
        None => format!("{shown} was not written by whorls. Check the path"),
    };
    Err(Error::input(message))
}
