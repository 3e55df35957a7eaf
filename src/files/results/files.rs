//! The names in a result folder, and writes that leave either the old file or the new one.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde_json::Value;

pub use super::replace::{partial, rename, replace, replace_with, spare};
use crate::case::syntax::text;
use crate::case::{CLOSURE_COPY, DATA_COPY, TABLE_COPY, scalars};
use crate::error::{Error, Result};

pub const CASE: &str = "case.json";
pub const SUMMARY: &str = "summary.json";
pub const HISTORY: &str = "history.csv";
pub const SPECTRA: &str = "spectra.csv";
pub const MEAN_SPECTRUM: &str = "mean_spectrum.csv";
pub const PROFILES: &str = "profiles.csv";
pub const BUDGET: &str = "budget.csv";
pub const LINE_SPECTRA: &str = "spectra_1d.csv";
pub const FINAL: &str = "final.npy";
pub const HEIGHTS: &str = "heights.npy";
pub const CHECKPOINT: &str = "checkpoint.npz";
pub const PREVIOUS_CHECKPOINT: &str = "checkpoint.previous.npz";
pub const REPORT: &str = "report.html";
pub const SERIES: &str = "fields.pvd";
pub const FIELDS: &str = "fields";
pub const PROBES: &str = "probes.csv";
pub const PLANES: &str = "planes";
pub const SWEEP: &str = "sweep.json";
pub const RESULTS: &str = "results.csv";
pub const MEMBERS: &str = "members";
pub const POOLED: &str = "pooled";
pub const POOLS: &str = "pooled.csv";

/// The names that mark a folder as one that holds results. `written_in` also finds the others.
pub const ALL: [&str; 18] = [
    SUMMARY,
    CASE,
    HISTORY,
    SPECTRA,
    MEAN_SPECTRUM,
    PROFILES,
    BUDGET,
    LINE_SPECTRA,
    FINAL,
    CHECKPOINT,
    PREVIOUS_CHECKPOINT,
    REPORT,
    SERIES,
    TABLE_COPY,
    CLOSURE_COPY,
    DATA_COPY,
    RESULTS,
    SWEEP,
];

/// The files that the run or the sweep in `folder` writes. A file with another of the names is the user's.
pub fn written_in(folder: &Path) -> Vec<String> {
    if folder.join(SWEEP).exists() {
        return [REPORT, RESULTS, SWEEP].map(str::to_owned).to_vec();
    }
    let case = read_json(&folder.join(CASE)).unwrap_or_default();
    let channel = case["solver"]["kind"] == "channel";
    let writes = |name: &&str| match *name {
        RESULTS | SWEEP => false,
        _ if case.is_null() => true,
        PROFILES | BUDGET | LINE_SPECTRA => channel,
        SPECTRA => !channel,
        MEAN_SPECTRUM => case["forcing"].is_object(),
        TABLE_COPY => case["initial"]["table"] == TABLE_COPY,
        CLOSURE_COPY => case["model"]["path"] == CLOSURE_COPY,
        DATA_COPY => case["model"]["data"] == DATA_COPY,
        _ => true,
    };
    // A channel writes its heights with its field. Beside any other run, a file of that name is the user's.
    let has_heights = channel && (case["output"]["keep"] != "tables" || folder.join(FINAL).exists());
    let names = case["scalars"].as_object().into_iter().flatten().map(|(name, _)| name);
    let scalars = names.filter(|name| scalars::unfit(name).is_none()).map(|name| final_scalar(name));
    let has_probes = std::fs::read(folder.join(PROBES)).is_ok_and(|bytes| bytes.starts_with(b"time,probe,u,v,w"));
    // The case goes after the scalars, since it shows that they are ours.
    scalars
        .chain(has_probes.then(|| PROBES.to_owned()))
        .chain(ALL.into_iter().filter(writes).chain(has_heights.then_some(HEIGHTS)).map(str::to_owned))
        .collect()
}

/// The file of a scalar's last field.
pub fn final_scalar(name: &str) -> String {
    format!("final-{name}.npy")
}

/// The version of `summary.json`, `sweep.json` and the checkpoint.
pub const FORMAT: u64 = 1;

pub fn member_folder(sweep: &Path, member: usize) -> PathBuf {
    sweep.join(MEMBERS).join(member.to_string())
}

pub fn pool_folder(sweep: &Path, pool: usize) -> PathBuf {
    sweep.join(POOLED).join(pool.to_string())
}

/// The file that stands in for this one, since another program held it, or else the file itself.
pub fn newest(path: &Path) -> PathBuf {
    Some(spare(path)).filter(|spare| spare.exists()).unwrap_or_else(|| path.to_owned())
}

/// Removes these files from a folder, with any that stand in for them.
pub fn remove(folder: &Path, names: &[impl AsRef<Path>]) -> Result<()> {
    let present: Vec<PathBuf> =
        std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    let paths = names.iter().map(|name| folder.join(name)).flat_map(|path| [partial(&path), spare(&path), path]);
    (paths.filter(|path| present.contains(path) && path.is_file()))
        .try_for_each(|path| std::fs::remove_file(&path).map_err(|cause| Error::io("remove", &path, cause)))
}

pub fn write_bytes(path: &Path, bytes: &[u8]) -> Result<()> {
    replace(path, |file| file.write_all(bytes))
}

pub fn write_json(path: &Path, value: &Value) -> Result<()> {
    write_bytes(path, format!("{value:#}\n").as_bytes())
}

pub fn read_json(path: &Path) -> Result<Value> {
    let parsed = serde_json::from_str(&text::read_text(path, text::MOST_TABLE_BYTES)?);
    parsed.map_err(|cause| {
        Error::input(format!("{} is damaged: {cause}. Check that it is the right file", path.display()))
    })
}

/// Reads a JSON file that has a `format`. `cure` is for one that is damaged.
pub fn read_stored<T: DeserializeOwned>(path: &Path, cure: &str) -> Result<T> {
    let value = read_json(path)?;
    check_format(path, value["format"].as_u64())?;
    serde_json::from_value(value)
        .map_err(|cause| Error::input(format!("{} is damaged: {cause}. {cure}", path.display())))
}

pub fn write_csv(path: &Path, rows: impl IntoIterator<Item = Vec<String>>) -> Result<()> {
    replace(path, |file| {
        let mut writer = csv::Writer::from_writer(file);
        rows.into_iter().try_for_each(|row| writer.write_record(row))?;
        writer.flush()
    })
}

pub fn create_folder(path: &Path) -> Result<()> {
    std::fs::create_dir_all(path).map_err(|cause| Error::io("create", path, cause))
}

pub fn create_parent(file: &Path) -> Result<()> {
    file.parent().map_or(Ok(()), create_folder)
}

/// Refuses what a later version wrote.
pub fn check_format(path: &Path, format: Option<u64>) -> Result<()> {
    match format {
        Some(1..=FORMAT) => Ok(()),
        Some(later) => Err(Error::input(format!(
            "{} has format {later}, and this whorls reads up to {FORMAT}. Update whorls",
            path.display()
        ))),
        None => Err(Error::input(format!("{} was not written by whorls. Check the path", path.display()))),
    }
}

/// `runs/NAME`, with the name made one harmless part of a path.
pub fn default_folder(name: &str) -> PathBuf {
    Path::new("runs").join(folder_name(name))
}

/// A user's text as the name of one folder.
pub fn folder_name(name: &str) -> String {
    let keep = |letter: char| if letter.is_alphanumeric() || " .,+-_()".contains(letter) { letter } else { '_' };
    let safe: String = name.chars().take(60).map(keep).collect();
    Some(safe.trim_matches([' ', '.'])).filter(|safe| !safe.is_empty()).unwrap_or("run").to_owned()
}
