//! A calibration's folder: `calibration.json`, which defines it, and a sweep for each generation.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::error::marks::{FORCE, OUTPUT, RESUME};
use crate::error::{Error, Result};
use crate::files::changes::changes;
use crate::files::results::files;
use crate::files::results::folder::{self, Folder, Mode};

pub const DEFINITION: &str = "calibration.json";
pub const TRIALS: &str = "trials.csv";
pub const FINDINGS: &str = "fit.csv";
/// The key of the definition that has a fingerprint of each reference table.
pub const TABLES: &str = "tables";
const GENERATIONS: &str = "generations";

pub fn generation(folder: &Path, index: usize) -> PathBuf {
    folder.join(GENERATIONS).join(index.to_string())
}

/// The definition of the calibration in a folder. Another program's file of that name is none.
pub fn stored_definition(path: &Path) -> Option<Value> {
    let stored = files::read_json(&path.join(DEFINITION)).ok()?;
    stored["fit"].is_array().then_some(stored)
}

/// Refuses a folder that holds anything but a calibration which `mode` may continue or replace.
pub fn check(path: &Path, definition: &Value, mode: Mode) -> Result<()> {
    Folder::check_free(path)?;
    let Some(stored) = stored_definition(path) else { return refuse_other_files(path) };
    match mode {
        Mode::Force => Ok(()),
        Mode::Resume => refuse_changes(path, &stored, definition),
        Mode::Fresh => Err(Error::input(format!(
            "{} already holds a calibration. Continue with {RESUME}, replace it with {FORCE}, or choose another folder \
             with {OUTPUT}",
            path.display()
        ))),
    }
}

fn refuse_other_files(path: &Path) -> Result<()> {
    if folder::check(path, Mode::Fresh).is_err() {
        return Err(Error::input(format!(
            "{} holds files that a calibration would replace. Choose another folder with {OUTPUT}",
            path.display()
        )));
    }
    for name in [DEFINITION, TRIALS, FINDINGS, GENERATIONS] {
        if path.join(name).exists() {
            return Err(folder::not_ours(path, name));
        }
    }
    Ok(())
}

fn refuse_changes(path: &Path, stored: &Value, definition: &Value) -> Result<()> {
    files::check_format(&path.join(DEFINITION), stored["format"].as_u64())?;
    refuse_changed_tables(path, stored, definition)?;
    let mut keys = changes(stored, definition);
    // The folders of version 0.2.0 have no fingerprints. There a changed table shows in the losses.
    keys.retain(|key| key != TABLES);
    if keys.is_empty() {
        return Ok(());
    }
    Err(Error::input(format!(
        "{} holds a calibration that differs in: {}. Choose another folder with {OUTPUT}, or start again with {FORCE}",
        path.display(),
        keys.join(", ")
    )))
}

fn refuse_changed_tables(path: &Path, stored: &Value, definition: &Value) -> Result<()> {
    let Some(fingerprints) = stored[TABLES].as_object() else { return Ok(()) };
    for (label, fingerprint) in fingerprints {
        if definition[TABLES].get(label).is_some_and(|present| present != fingerprint) {
            return Err(Error::input(format!(
                "the reference table {label} has changed since the calibration in {} began. Restore it, choose \
                 another folder with {OUTPUT}, or start again with {FORCE}",
                path.display()
            )));
        }
    }
    Ok(())
}

/// Locks the folder, and makes it that of this calibration. An earlier fitted case stays until there is a new one,
/// since it may be the start.
pub fn begin(path: &Path, definition: &Value, mode: Mode) -> Result<Folder> {
    let lock = Folder::lock(path, false)?;
    if mode == Mode::Force {
        let generations = (0..).take_while(|&index| generation(path, index).is_dir()).count();
        // The last goes first, so that a kill leaves no gap.
        for index in (0..generations).rev() {
            Folder::lock(&generation(path, index), false)?.remove()?;
        }
        files::remove(path, &[TRIALS, FINDINGS, files::REPORT])?;
    }
    if mode != Mode::Resume || !path.join(DEFINITION).exists() {
        files::write_json(&path.join(DEFINITION), definition)?;
    }
    Ok(lock)
}
