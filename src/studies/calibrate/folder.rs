//! A calibration's folder: `calibration.json`, which defines it, and a sweep for each generation.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::error::{Error, Result};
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

fn refuse_changed_tables(path: &Path, stored: &Value, definition: &Value) -> Result<()> {
    for (label, fingerprint) in stored[TABLES].as_object().into_iter().flatten() {
        if definition[TABLES].get(label).is_some_and(|present| present != fingerprint) {
            return Err(Error::input(format!(
                "the reference table {label} has changed since the calibration in {} began. Restore it, choose \
                 another folder with -o, or start again with --force",
                path.display()
            )));
        }
    }
    Ok(())
}

/// The loss of each trial that the folder's table has, or NaN for one without.
pub fn stored_losses(path: &Path) -> Vec<f64> {
    let Ok(mut table) = csv::Reader::from_path(files::newest(&path.join(TRIALS))) else { return Vec::new() };
    let loss = |row: csv::StringRecord| row.iter().next_back().and_then(|cell| cell.parse().ok()).unwrap_or(f64::NAN);
    table.records().map_while(|row| row.ok()).map(loss).collect()
}

/// Refuses a folder that holds anything but a calibration which `mode` may continue or replace.
pub fn check(path: &Path, definition: &Value, mode: Mode) -> Result<()> {
    Folder::check_free(path)?;
    let stored = files::read_json(&path.join(DEFINITION)).ok().filter(|stored| stored["fit"].is_array());
    let (shown, taken) =
        (path.display(), [DEFINITION, TRIALS, FINDINGS, GENERATIONS].into_iter().find(|name| path.join(name).exists()));
    match (stored, mode) {
        (None, _) if folder::check(path, Mode::Fresh).is_err() => Err(Error::input(format!(
            "{shown} holds files that a calibration would replace. Choose another folder with -o"
        ))),
        (None, _) => taken.map_or(Ok(()), |name| Err(folder::not_ours(path, name))),
        (Some(_), Mode::Force) => Ok(()),
        (Some(stored), Mode::Resume) => {
            files::check_format(&path.join(DEFINITION), stored["format"].as_u64())?;
            refuse_changed_tables(path, &stored, definition)?;
            let mut keys = crate::files::changes::changes(&stored, definition);
            // 0.2.0 kept no fingerprints. There a changed table shows in the losses.
            keys.retain(|key| key != TABLES);
            let message = format!(
                "{shown} holds a calibration that differs in: {}. Choose another folder with -o, or start again with --force",
                keys.join(", ")
            );
            if keys.is_empty() { Ok(()) } else { Err(Error::input(message)) }
        }
        (Some(_), Mode::Fresh) => Err(Error::input(format!(
            "{shown} already holds a calibration. Continue with --resume, replace it with --force, or choose another folder with -o"
        ))),
    }
}

/// Locks the folder, and makes it that of this calibration. An earlier fitted case stays until there is a new one, since it may be the start.
pub fn begin(path: &Path, definition: &Value, mode: Mode) -> Result<Folder> {
    let top = Folder::lock(path, false)?;
    if mode == Mode::Force {
        let generations: Vec<PathBuf> =
            (0..).map(|index| generation(path, index)).take_while(|own| own.is_dir()).collect();
        // The last goes first, so that a kill leaves no gap.
        generations.iter().rev().try_for_each(|own| Folder::lock(own, false)?.remove())?;
        files::remove(path, &[TRIALS, FINDINGS, files::REPORT])?;
    }
    if mode != Mode::Resume || !path.join(DEFINITION).exists() {
        files::write_json(&path.join(DEFINITION), definition)?;
    }
    Ok(top)
}
