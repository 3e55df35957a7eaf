//! The names in a result folder. The ways to read and write its files are gathered here too.

mod access;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use serde_json::Value;

pub use super::replace::{partial, rename, replace, replace_with, spare};
use crate::case::{CLOSURE_COPY, DATA_COPY, TABLE_COPY, scalars};
use crate::engine::closure::{CLOSURES, CUSTOM};
pub use access::{
    FORMAT, check_format, create_folder, create_or_replace, create_parent, newest, read_json, read_stored, remove,
    write_bytes, write_csv, write_json,
};

pub const CASE: &str = "case.json";
pub const SUMMARY: &str = "summary.json";
pub const HISTORY: &str = "history.csv";
pub const SPECTRA: &str = "spectra.csv";
pub const MEAN_SPECTRUM: &str = "mean_spectrum.csv";
pub const PROFILES: &str = "profiles.csv";
pub const BUDGET: &str = "budget.csv";
pub const LINE_SPECTRA: &str = "spectra_1d.csv";
pub const MEANS: &str = "means.csv";
pub const HISTOGRAMS: &str = "histograms.csv";
pub const CORRELATIONS: &str = "correlations.csv";
pub const PLANE_SPECTRA: &str = "spectra_2d.csv";
pub const FINAL: &str = "final.npy";
pub const CLOSURE_FIELDS: &str = "closure-fields.npz";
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

/// The tables that a case must ask for, each with the start of its header. Any other file of such a name is the user's.
const OPTIONAL_TABLES: [(&str, &str); 5] = [
    (PROBES, "time,probe,u,v,w"),
    (MEANS, "time,z,u,v,w,uu,vv,ww,uv,uw,vw,tau_xx"),
    (HISTOGRAMS, "z,bin,"),
    (CORRELATIONS, "z,direction,r,u_correlation"),
    (PLANE_SPECTRA, "z,kx,ky,uu,vv,ww,uw"),
];
const LONGEST_FOLDER_NAME: usize = 60;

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
    let mut names = Vec::new();
    // The case goes after the scalars, since it shows that they are ours.
    if let Some(scalars) = case["scalars"].as_object() {
        names.extend(scalars.keys().filter(|name| scalars::unfit(name).is_none()).map(|name| final_scalar(name)));
    }
    let optional = OPTIONAL_TABLES.into_iter().map(|(name, _)| name);
    names.extend(optional.filter(|name| is_our_table(folder, name)).map(str::to_owned));
    // Beside a closure that cannot have fields, a file of that name is the user's.
    if may_have_memory(&case) {
        names.push(CLOSURE_FIELDS.to_owned());
    }
    names.extend(ALL.into_iter().filter(|name| run_writes(&case, name)).map(str::to_owned));
    // A channel writes its heights with its field. Beside any other run, a file of that name is the user's.
    let has_field = case["output"]["keep"] != "tables" || folder.join(FINAL).exists();
    if is_channel(&case) && has_field {
        names.push(HEIGHTS.to_owned());
    }
    names
}

/// Whether a table is one that only some cases have, and that is known to be ours by its header.
pub fn is_optional_table(name: &str) -> bool {
    OPTIONAL_TABLES.iter().any(|(optional, _)| *optional == name)
}

/// Whether a table is there, and is not the user's.
pub fn is_our_table(folder: &Path, name: &str) -> bool {
    let Some((_, header)) = OPTIONAL_TABLES.into_iter().find(|(optional, _)| *optional == name) else {
        return folder.join(name).exists();
    };
    let header = header.as_bytes();
    let mut start = vec![0; header.len()];
    File::open(folder.join(name)).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == header
}

fn may_have_memory(case: &Value) -> bool {
    let closure = CLOSURES.iter().find(|closure| case["model"]["kind"] == closure.name);
    closure.is_some_and(|closure| closure.name == CUSTOM || closure.has_memory())
}

fn is_channel(case: &Value) -> bool {
    case["solver"]["kind"] == "channel"
}

/// Whether a run of this case writes one of `ALL`. Where the case is not known, it may write any but a sweep's.
fn run_writes(case: &Value, name: &str) -> bool {
    match name {
        RESULTS | SWEEP => false,
        _ if case.is_null() => true,
        PROFILES | BUDGET | LINE_SPECTRA => is_channel(case),
        SPECTRA => !is_channel(case),
        MEAN_SPECTRUM => case["forcing"].is_object() && !is_channel(case),
        TABLE_COPY => case["initial"]["table"] == TABLE_COPY,
        CLOSURE_COPY => case["model"]["path"] == CLOSURE_COPY,
        DATA_COPY => case["model"]["data"] == DATA_COPY,
        _ => true,
    }
}

/// The file of a scalar's last field.
pub fn final_scalar(name: &str) -> String {
    format!("final-{name}.npy")
}

pub fn member_folder(sweep: &Path, member: usize) -> PathBuf {
    sweep.join(MEMBERS).join(member.to_string())
}

pub fn pool_folder(sweep: &Path, pool: usize) -> PathBuf {
    sweep.join(POOLED).join(pool.to_string())
}

/// `runs/NAME`, with the name made one harmless part of a path.
pub fn default_folder(name: &str) -> PathBuf {
    Path::new("runs").join(folder_name(name))
}

/// A user's text as the name of one folder.
pub fn folder_name(name: &str) -> String {
    let is_harmless = |letter: char| letter.is_alphanumeric() || " .,+-_()".contains(letter);
    let shortened: String = name.chars().take(LONGEST_FOLDER_NAME).collect();
    let harmless = shortened.replace(|letter| !is_harmless(letter), "_");
    // Windows drops blanks and dots at the end of a name, and dots at its start hide it or lead to another folder.
    let trimmed = harmless.trim_matches([' ', '.']);
    if trimmed.is_empty() { "run".to_owned() } else { trimmed.to_owned() }
}
