//! The HTML report: runs and sweeps, drawn from their folders, over reference data.

pub mod axis;
mod box_figures;
mod channel_figures;
mod diagnostic_figures;
mod folders;
mod layer_figures;
mod means_figures;
pub mod overlay;
pub mod page;
mod picture;
pub mod plot;
pub mod references;
mod runs;
mod sampled_figures;
mod scalar_figures;
mod sweep_figures;
mod table;
mod wall_figures;

use std::path::{Path, PathBuf};

use super::reference;
use super::results::sweep::SweepTable;
use super::results::{Run, files};
use crate::case::Reference;
use crate::engine::remarks::Remarks;
use crate::engine::results::Status;
use crate::error::Result;
pub use folders::read_folder;
pub use layer_figures::kerr_nusselt;
use page::Page;
pub use runs::add_runs;

/// The report of a run's own folder, and what there is to say of its references.
pub fn write_run(run: &Run) -> (Remarks, Result<()>) {
    let mut page = Page::default();
    let remarks = add_runs(&mut page, std::slice::from_ref(run), Vec::new());
    let written = page.write(&run.folder.join(files::REPORT), &run.label);
    (remarks, written)
}

fn add_sweep(page: &mut Page, results: &SweepTable) {
    let name = &results.definition.name;
    let ended = results.summaries.iter().flatten().filter(|summary| summary.status != Status::Stopped).count();
    page.paragraph(&format!("{name}: {ended} of {} members have ended.", results.summaries.len()));
    page.figures(sweep_figures::figures(results));
}

pub fn write_sweep(folder: &Path, results: &SweepTable) -> Result<()> {
    let mut page = Page::default();
    add_sweep(&mut page, results);
    page.heading(if results.definition.pools() > 0 { "Pools" } else { "Members" });
    add_runs(&mut page, &folders::drawn_runs(folder, results), Vec::new());
    page.write(&folder.join(files::REPORT), &results.definition.name)
}

/// The last part of a folder's path, or the whole path where that would not tell it from the others.
fn distinct_name(folder: &Path, folders: &[PathBuf]) -> String {
    let last_part = |path: &Path| path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned();
    let name = last_part(folder);
    let namesakes = folders.iter().filter(|other| last_part(other) == name).count();
    if namesakes > 1 { folder.display().to_string() } else { name }
}

/// Puts the name of a run's folder in front of its label, unless they are the same.
fn prefixed(folder_name: &str, label: &str) -> String {
    if label == folder_name { label.to_owned() } else { format!("{folder_name}: {label}") }
}

/// Writes one report of several folders, and returns what there is to say of the references.
pub fn write_overlay(path: &Path, folders: &[PathBuf], references: &[Reference]) -> Result<Remarks> {
    let datasets = reference::read_all(references)?;
    let names: Vec<String> = folders.iter().map(|folder| distinct_name(folder, folders)).collect();
    let mut page = Page::default();
    let mut all_runs = Vec::new();
    for (folder, name) in folders.iter().zip(&names) {
        let (runs, sweep) = read_folder(folder)?;
        if let Some(results) = sweep {
            add_sweep(&mut page, &results);
        }
        for mut run in runs {
            if folders.len() > 1 {
                run.label = prefixed(name, &run.label);
                run.group = prefixed(name, &run.group);
            }
            all_runs.push(run);
        }
    }
    let remarks = add_runs(&mut page, &all_runs, datasets);
    page.write(path, &names.join(", "))?;
    Ok(remarks)
}
