//! The HTML report: runs and sweeps, drawn from their folders, over reference data.

pub mod axis;
pub mod box_figures;
mod channel_figures;
pub mod overlay;
pub mod page;
mod picture;
pub mod plot;
pub mod references;
mod scalar_figures;
pub mod sweep_figures;
mod wall_figures;

use std::path::{Path, PathBuf};

use super::reference::{self, Dataset};
use super::results::files;
use super::results::sweep::{Definition, SweepTable, is_seed};
use crate::case::Reference;
use crate::engine::measurement::scalars::HEADLINES;
use crate::engine::numerics::digits::rounded;
use crate::engine::remarks::Remarks;
use crate::engine::results::Summary;
use crate::error::{Error, Result};
use crate::files::results::Run;
use overlay::Overlay;
use page::Page;

/// The most members of one sweep that are drawn. `results.csv` has them all.
const MOST_DRAWN: usize = 256;
const MOST_PICTURES: usize = 2;
const MOST_WARNINGS: usize = 20;
const TABULATED: [&str; 13] = [
    "energy",
    "taylor_reynolds",
    "kolmogorov_length",
    "integral_scale",
    "derivative_skewness",
    "derivative_flatness",
    "resolution",
    "mean_dissipation",
    "re_tau",
    "bulk_velocity_plus",
    "centreline_velocity_plus",
    "skin_friction",
    "averaged_time",
];

/// The pools of a sweep, and those of its members with results that no pool stands for, evenly thinned.
fn drawn(sweep: &Path, results: &SweepTable) -> Vec<Run> {
    let (definition, pools) = (&results.definition, results.definition.pooled_members());
    let (mut sources, mut is_pooled) = (Vec::new(), vec![false; definition.members()]);
    for (pool, members) in pools.iter().enumerate() {
        let own = files::pool_folder(sweep, pool);
        if let Some(summary) = Summary::read(&own).ok().filter(|summary| !summary.members.is_empty()) {
            members.iter().for_each(|&member| is_pooled[member] = true);
            sources.push((members[0], own, Some(pool), summary));
        }
    }
    for (member, summary) in results.summaries.iter().enumerate().filter(|(member, _)| !is_pooled[*member]) {
        sources.extend(summary.clone().map(|summary| (member, files::member_folder(sweep, member), None, summary)));
    }
    let read = |(member, folder, pool, summary): &(usize, PathBuf, Option<usize>, Summary)| {
        // Another shard may be replacing it.
        let run = Run::read(folder, summary.clone()).ok()?;
        let group = Some(definition.label(*member, |key| !is_seed(key))).filter(|group| !group.is_empty());
        let group = group.unwrap_or(run.group.clone());
        let label = match pool {
            Some(pool) => format!("pool {pool}: {group}, {} seeds", summary.members.len()),
            None => format!("{member}: {}", definition.label(*member, |_| true)),
        };
        // A pool has no field, so its picture is that of its first member.
        let folder = summary.members.first().map_or(run.folder.clone(), |&first| files::member_folder(sweep, first));
        Some(Run { label, group, folder, ..run })
    };
    sweep_figures::thinned(sources.len(), MOST_DRAWN).into_iter().filter_map(|index| read(&sources[index])).collect()
}

/// The channels and the boxes, each of which have figures of their own.
fn by_geometry(runs: &[Run]) -> (Vec<&Run>, Vec<&Run>) {
    runs.iter().partition(|run| run.spec.is_channel())
}

/// Each warning of the runs once, with the first run that has it.
fn warnings(runs: &[Run]) -> Vec<String> {
    let mut found: Vec<(&String, &Run, usize)> = Vec::new();
    for (warning, run) in runs.iter().flat_map(|run| run.summary.warnings.iter().map(move |warning| (warning, run))) {
        match found.iter_mut().find(|(known, ..)| *known == warning) {
            Some((.., others)) => *others += 1,
            None => found.push((warning, run, 0)),
        }
    }
    let text = |&(warning, run, others): &(&String, &Run, usize)| match others {
        _ if runs.len() == 1 => warning.clone(),
        0 => format!("{}: {warning}", run.label),
        _ => format!("{} and {others} more: {warning}", run.label),
    };
    let more = (found.len() > MOST_WARNINGS).then(|| "There are more in each run's summary.json".to_owned());
    found.iter().take(MOST_WARNINGS).map(text).chain(more).collect()
}

fn table(runs: &[Run]) -> Vec<Vec<String>> {
    let of_scalars =
        scalar_figures::names(runs).into_iter().flat_map(|name| HEADLINES.map(|figure| figure.of(name).to_string()));
    let mut shown: Vec<String> = TABULATED.map(str::to_owned).into_iter().chain(of_scalars).collect();
    shown.retain(|name| runs.iter().any(|run| run.summary.figure(name).is_finite()));
    let names = ["run", "status", "solver", "closure", "grid", "time", "steps"].map(str::to_owned);
    let header = [&names[..], &shown, &["device".to_owned()]].concat();
    let row = |run: &Run| {
        let (label, spec, summary) = (&run.label, &run.spec, &run.summary);
        let figure = |name: &String| match (summary.figure(name), summary.figure(&format!("{name}_error"))) {
            (value, error) if error.is_finite() => format!("{} ± {}", rounded(value, 5), rounded(error, 2)),
            (value, _) => {
                Some(value).filter(|value| value.is_finite()).map_or(String::new(), |value| rounded(value, 5))
            }
        };
        let grid = spec.grid.map(|count| count.to_string()).join(" × ");
        let start = [
            label.clone(),
            summary.status.name().to_owned(),
            spec.solver.name().to_owned(),
            run.closure.clone(),
            grid,
            rounded(summary.time, 6),
            summary.steps.to_string(),
        ];
        start.into_iter().chain(shown.iter().map(figure)).chain([summary.device.name.clone()]).collect()
    };
    [header].into_iter().chain(runs.iter().map(row)).collect()
}

/// Adds the figures and the table of these runs, over `given` and over the references that their cases name.
/// Returns what there is to say of the references.
pub fn add_runs(page: &mut Page, runs: &[Run], mut given: Vec<Dataset>) -> Remarks {
    let (mut remarks, asked) = (Remarks::default(), given.len());
    let mut named: Vec<&Reference> = Vec::new();
    runs.iter()
        .flat_map(|run| &run.references)
        .for_each(|entry| named.extend((!named.contains(&entry)).then_some(entry)));
    for entry in named {
        match reference::read(entry) {
            Ok(datasets) => given.extend(datasets),
            Err(error) => remarks.warn(format!("a reference is left out: {error}")),
        }
    }
    let placements: Vec<_> = given.iter_mut().map(|dataset| references::place(dataset, runs)).collect();
    let messages = runs.iter().filter_map(|run| Some(format!("{}: {}", run.label, run.summary.message.as_ref()?)));
    messages.take(10).for_each(|message| page.paragraph(&message));
    let (channels, boxes) = by_geometry(runs);
    let overlay = |runs: Vec<_>| (!runs.is_empty()).then(|| Overlay::new(runs, &given));
    let (boxes, channels) = (overlay(boxes), overlay(channels));
    let mut figures: Vec<_> = boxes.iter().flat_map(box_figures::figures).collect();
    figures.extend(channels.iter().flat_map(channel_figures::figures));
    figures.extend(boxes.iter().chain(&channels).flat_map(scalar_figures::figures));
    for (index, (dataset, placement)) in given.iter().zip(&placements).enumerate().filter(|_| !runs.is_empty()) {
        let notes = remarks.notes.len();
        references::review(index, dataset, placement, &mut figures, &mut remarks);
        // The columns of a table that a built-in case names are no news.
        remarks.notes.truncate(if dataset.built_in && index >= asked { notes } else { usize::MAX });
    }
    let is_new = |warning: &&String| runs.iter().all(|run| !run.summary.warnings.contains(warning));
    page.warnings(
        &warnings(runs).into_iter().chain(remarks.warnings.iter().filter(is_new).cloned()).collect::<Vec<_>>(),
    );
    if runs.iter().any(|run| run.summary.members.len() > 1) {
        page.paragraph("A pool is drawn as the mean of its seeds, in a band of two standard errors on each side.");
    }
    page.table(&table(runs));
    box_figures::verdict(runs).iter().for_each(|text| page.paragraph(text));
    page.figures(figures.into_iter().chain(runs.iter().take(MOST_PICTURES).filter_map(picture::figure)));
    remarks
}

/// The report of a run's own folder, and what there is to say of its references.
pub fn write_run(run: &Run) -> (Remarks, Result<()>) {
    let mut page = Page::default();
    let remarks = add_runs(&mut page, std::slice::from_ref(run), Vec::new());
    (remarks, page.write(&run.folder.join(files::REPORT), &run.label))
}

fn add_sweep(page: &mut Page, results: &SweepTable) {
    let ended = results
        .summaries
        .iter()
        .flatten()
        .filter(|summary| summary.status != crate::engine::results::Status::Stopped)
        .count();
    page.paragraph(&format!("{}: {ended} of {} members have ended.", results.definition.name, results.summaries.len()));
    page.figures(sweep_figures::figures(results));
}

pub fn write_sweep(folder: &Path, results: &SweepTable) -> Result<()> {
    let mut page = Page::default();
    add_sweep(&mut page, results);
    page.heading(if results.definition.pools() > 0 { "Pools" } else { "Members" });
    add_runs(&mut page, &drawn(folder, results), Vec::new());
    page.write(&folder.join(files::REPORT), &results.definition.name)
}

/// The runs in a folder, and the sweep if it holds one.
pub fn read_folder(folder: &Path) -> Result<(Vec<Run>, Option<SweepTable>)> {
    if folder.join(files::SWEEP).exists() {
        let mut results = SweepTable::new(Definition::read(folder)?);
        results.refresh(folder);
        Ok((drawn(folder, &results), Some(results)))
    } else if folder.join(files::SUMMARY).exists() {
        Ok((vec![Run::read(folder, Summary::read(folder)?)?], None))
    } else {
        Err(Error::input(format!("{} holds no results. Name the folder of a run or of a sweep", folder.display())))
    }
}

/// Writes one report of several folders, and returns what there is to say of the references.
pub fn write_overlay(path: &Path, folders: &[PathBuf], references: &[Reference]) -> Result<Remarks> {
    let given = reference::read_all(references)?;
    let (mut page, mut all) = (Page::default(), Vec::new());
    let short = |folder: &PathBuf| folder.file_name().unwrap_or(folder.as_os_str()).to_string_lossy().into_owned();
    let name = |folder: &PathBuf| {
        if folders.iter().filter(|other| short(other) == short(folder)).count() > 1 {
            folder.display().to_string()
        } else {
            short(folder)
        }
    };
    for folder in folders {
        let (mut runs, sweep) = read_folder(folder)?;
        sweep.iter().for_each(|results| add_sweep(&mut page, results));
        for run in runs.iter_mut().filter(|_| folders.len() > 1) {
            let within =
                |own: &str| if own == name(folder) { own.to_owned() } else { format!("{}: {own}", name(folder)) };
            (run.label, run.group) = (within(&run.label), within(&run.group));
        }
        all.append(&mut runs);
    }
    let remarks = add_runs(&mut page, &all, given);
    page.write(path, &folders.iter().map(name).collect::<Vec<_>>().join(", ")).map(|()| remarks)
}
