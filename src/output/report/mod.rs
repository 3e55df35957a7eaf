//! The HTML report: runs and sweeps, drawn from their folders, over reference data.

pub mod axis;
pub mod box_figures;
mod channel_figures;
pub mod overlay;
pub mod page;
mod picture;
pub mod plot;
pub mod sweep_figures;

use std::path::{Path, PathBuf};

use super::files;
use super::reference::{self, Dataset};
use super::results::{Definition, Results};
use super::rounded;
use super::summary::Summary;
use crate::case::Reference;
use crate::error::{Error, Result};
use crate::output::Run;
use overlay::Overlay;
use page::Page;

/// The most members of one sweep that are drawn. `results.csv` has them all.
const MOST_DRAWN: usize = 256;
const MOST_PICTURES: usize = 2;
const TABULATED: [&str; 7] = [
    "energy",
    "mean_dissipation",
    "re_tau",
    "bulk_velocity_plus",
    "centreline_velocity_plus",
    "skin_friction",
    "averaged_time",
];

/// The members of a sweep that have results, evenly thinned.
pub fn members(folder: &Path, results: &Results) -> Vec<Run> {
    let begun: Vec<_> =
        results.summaries.iter().enumerate().filter_map(|(member, summary)| Some((member, summary.clone()?))).collect();
    let read = |(member, summary): &(usize, Summary)| {
        // Another shard may be replacing this member.
        let run = Run::read(&files::member_folder(folder, *member), summary.clone()).ok()?;
        let group = Some(results.definition.label(*member, |key| !sweep_figures::is_seed(key)))
            .filter(|group| !group.is_empty());
        Some(Run {
            label: format!("{member}: {}", results.definition.label(*member, |_| true)),
            group: group.unwrap_or(run.group.clone()),
            ..run
        })
    };
    sweep_figures::thinned(begun.len(), MOST_DRAWN).into_iter().filter_map(|index| read(&begun[index])).collect()
}

fn table(runs: &[Run]) -> Vec<Vec<String>> {
    let shown: Vec<&str> =
        TABULATED.into_iter().filter(|name| runs.iter().any(|run| run.summary.figure(name).is_finite())).collect();
    let header = ["run", "status", "grid", "time", "steps"]
        .iter()
        .chain(&shown)
        .chain(&["device"])
        .map(|name| (*name).to_owned())
        .collect();
    let row = |Run { label, spec, summary, .. }: &Run| {
        let figure = |name: &&str| match (summary.figure(name), summary.figure(&format!("{name}_error"))) {
            (value, error) if error.is_finite() => format!("{} ± {}", rounded(value, 5), rounded(error, 2)),
            (value, _) => {
                Some(value).filter(|value| value.is_finite()).map_or(String::new(), |value| rounded(value, 5))
            }
        };
        let grid = spec.grid.map(|count| count.to_string()).join(" × ");
        let start = [
            label.clone(),
            summary.status.name().to_owned(),
            grid,
            rounded(summary.time, 6),
            summary.steps.to_string(),
        ];
        start
            .into_iter()
            .chain(shown.iter().map(figure))
            .chain([summary.device["name"].as_str().unwrap_or_default().to_owned()])
            .collect()
    };
    [header].into_iter().chain(runs.iter().map(row)).collect()
}

/// Adds the figures and the table of these runs, over `given` and over the references that their cases name.
/// Returns a warning for each reference that no figure shows.
pub fn add_runs(page: &mut Page, runs: &[Run], mut given: Vec<Dataset>) -> Vec<String> {
    let mut named: Vec<&Reference> = Vec::new();
    runs.iter()
        .flat_map(|run| &run.spec.reference)
        .for_each(|entry| named.extend((!named.contains(&entry)).then_some(entry)));
    for entry in named {
        match reference::read(entry) {
            Ok(dataset) => given.push(dataset),
            Err(error) => page.paragraph(&format!("A reference is left out: {error}")),
        }
    }
    runs.iter().take(10).for_each(|run| {
        run.summary.message.iter().for_each(|message| page.paragraph(&format!("{}: {message}", run.label)))
    });
    let mut figures = Vec::new();
    for channel in [false, true] {
        let overlay =
            Overlay { runs: runs.iter().filter(|run| run.spec.is_channel() == channel).collect(), references: &given };
        if !overlay.runs.is_empty() {
            figures.extend(if channel { channel_figures::figures(&overlay) } else { box_figures::figures(&overlay) });
        }
    }
    figures.retain(|figure| !figure.is_empty());
    let drawn: Vec<usize> =
        figures.iter().flat_map(|figure| &figure.series).filter_map(|series| series.reference).collect();
    let warnings: Vec<String> = (given.iter().enumerate().filter(|(index, _)| !drawn.contains(index)))
        .map(|(_, Dataset { label, sheet })| {
            format!("{label} fits no figure of these runs. Its columns were read as {}", sheet.columns.join(", "))
        })
        .collect();
    warnings.iter().filter(|_| !runs.is_empty()).for_each(|warning| page.paragraph(warning));
    page.figures(figures.into_iter().chain(runs.iter().take(MOST_PICTURES).filter_map(picture::figure)));
    page.table(&table(runs));
    warnings
}

/// The report of a run's own folder, whose `summary.json` may not be there yet.
pub fn write_run(folder: &Path, summary: &Summary) -> Result<()> {
    let (run, mut page) = (Run::read(folder, summary.clone())?, Page::default());
    add_runs(&mut page, std::slice::from_ref(&run), Vec::new());
    page.write(&folder.join(files::REPORT), &run.label)
}

fn add_sweep(page: &mut Page, results: &Results) {
    let ended =
        results.summaries.iter().flatten().filter(|summary| summary.status != super::summary::Status::Stopped).count();
    page.paragraph(&format!("{}: {ended} of {} members have ended.", results.definition.name, results.summaries.len()));
    page.figures(sweep_figures::figures(results));
}

pub fn write_sweep(folder: &Path, results: &Results) -> Result<()> {
    let mut page = Page::default();
    add_sweep(&mut page, results);
    page.heading("Members");
    add_runs(&mut page, &members(folder, results), Vec::new());
    page.write(&folder.join(files::REPORT), &results.definition.name)
}

/// The runs in a folder, and the sweep if it holds one.
pub fn read_folder(folder: &Path) -> Result<(Vec<Run>, Option<Results>)> {
    if folder.join(files::SWEEP).exists() {
        let mut results = Results::new(Definition::read(folder)?);
        results.refresh(folder);
        Ok((members(folder, &results), Some(results)))
    } else if folder.join(files::SUMMARY).exists() {
        Ok((vec![Run::read(folder, Summary::read(folder)?)?], None))
    } else {
        Err(Error::input(format!("{} holds no results. Name the folder of a run or of a sweep", folder.display())))
    }
}

/// Writes one report of several folders, and returns its warnings.
pub fn write_overlay(path: &Path, folders: &[PathBuf], references: &[Reference]) -> Result<Vec<String>> {
    let given = references.iter().map(reference::read).collect::<Result<_>>()?;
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
    let warnings = add_runs(&mut page, &all, given);
    page.write(path, &folders.iter().map(name).collect::<Vec<_>>().join(", ")).map(|()| warnings)
}
