//! The part of a report that shows runs: their warnings, their table and their figures.

use super::overlay::Overlay;
use super::page::Page;
use super::plot::Figure;
use super::{
    box_figures, channel_figures, diagnostic_figures, layer_figures, means_figures, picture, references,
    sampled_figures, scalar_figures, table,
};
use crate::case::Reference;
use crate::engine::remarks::Remarks;
use crate::error::with_flags;
use crate::files::reference::{self, Dataset};
use crate::files::results::Run;

const MOST_PICTURES: usize = 2;
const MOST_WARNINGS: usize = 20;
/// The most runs of which the report says why they diverged.
const MOST_MESSAGES: usize = 10;

/// A warning that one or more runs have.
struct SharedWarning<'a> {
    text: String,
    first_run: &'a Run,
    other_runs: usize,
}

/// Each warning of the runs once. A summary that was read back spells its flags, so all are worded in that way.
fn shared_warnings(runs: &[Run]) -> Vec<SharedWarning<'_>> {
    let mut found: Vec<SharedWarning> = Vec::new();
    for run in runs {
        for warning in &run.summary.warnings {
            let text = with_flags(warning);
            match found.iter_mut().find(|known| known.text == text) {
                Some(known) => known.other_runs += 1,
                None => found.push(SharedWarning { text, first_run: run, other_runs: 0 }),
            }
        }
    }
    found
}

/// The warnings of the runs, and then those about the references that no run has already.
fn warnings(runs: &[Run], of_references: &[String]) -> Vec<String> {
    let of_runs = shared_warnings(runs);
    let mut texts = Vec::new();
    for SharedWarning { text, first_run, other_runs } in of_runs.iter().take(MOST_WARNINGS) {
        texts.push(if runs.len() == 1 {
            text.clone()
        } else if *other_runs == 0 {
            format!("{}: {text}", first_run.label)
        } else {
            format!("{} and {other_runs} more: {text}", first_run.label)
        });
    }
    if of_runs.len() > MOST_WARNINGS {
        texts.push("There are more in each run's summary.json".to_owned());
    }
    for warning in of_references {
        let text = with_flags(warning);
        if of_runs.iter().all(|known| known.text != text) {
            texts.push(text);
        }
    }
    texts
}

/// Reads each table that the cases of the runs name, once.
fn references_of_cases(runs: &[Run], remarks: &mut Remarks) -> Vec<Dataset> {
    let mut seen: Vec<&Reference> = Vec::new();
    let mut datasets = Vec::new();
    for entry in runs.iter().flat_map(|run| &run.references) {
        if seen.contains(&entry) {
            continue;
        }
        seen.push(entry);
        match reference::read(entry) {
            Ok(read) => datasets.extend(read),
            Err(error) => remarks.warn(format!("a reference is left out: {}", error.message())),
        }
    }
    datasets
}

/// Boxes and channels have figures of their own, and those of their scalars and diagnostics follow both.
fn figures(runs: &[Run], datasets: &[Dataset]) -> Vec<Figure> {
    let (channels, boxes): (Vec<&Run>, Vec<&Run>) = runs.iter().partition(|run| run.spec.is_channel());
    let mut of_flows = Vec::new();
    let mut of_scalars = Vec::new();
    if !boxes.is_empty() {
        let overlay = Overlay::new(boxes, datasets);
        of_flows.extend(box_figures::figures(&overlay));
        of_flows.extend(means_figures::figures(&overlay));
        of_flows.extend(sampled_figures::figures(&overlay));
        of_scalars.extend(scalar_figures::figures(&overlay));
        of_scalars.extend(diagnostic_figures::figures(&overlay));
    }
    if !channels.is_empty() {
        let overlay = Overlay::new(channels, datasets);
        of_flows.extend(layer_figures::figures(&overlay));
        of_flows.extend(means_figures::figures(&overlay));
        of_flows.extend(channel_figures::figures(&overlay));
        of_flows.extend(sampled_figures::figures(&overlay));
        of_scalars.extend(scalar_figures::figures(&overlay));
        of_scalars.extend(diagnostic_figures::figures(&overlay));
    }
    of_flows.extend(of_scalars);
    of_flows
}

/// The figures of the runs over `given` and over the references that their cases name.
fn figures_over_references(runs: &[Run], given: Vec<Dataset>, remarks: &mut Remarks) -> Vec<Figure> {
    if runs.is_empty() {
        return Vec::new();
    }
    let given_count = given.len();
    let mut datasets = given;
    datasets.extend(references_of_cases(runs, remarks));
    let mut placements = Vec::new();
    for dataset in &mut datasets {
        placements.push(references::place(dataset, runs));
    }

    let mut figures = figures(runs, &datasets);
    for (index, (dataset, placement)) in datasets.iter().zip(&placements).enumerate() {
        let mut review = references::review(index, dataset, placement, &mut figures);
        // The columns of a built-in table that a case names are no news.
        if dataset.built_in && index >= given_count {
            review.notes.clear();
        }
        remarks.join(review);
    }
    figures
}

/// Adds the figures and the table of these runs, over `given` and over the references that their cases name.
/// Returns what there is to say of the references.
pub fn add_runs(page: &mut Page, runs: &[Run], given: Vec<Dataset>) -> Remarks {
    let mut remarks = Remarks::default();
    let mut figures = figures_over_references(runs, given, &mut remarks);
    figures.extend(runs.iter().take(MOST_PICTURES).filter_map(picture::figure));

    let messages = runs.iter().filter_map(|run| Some(format!("{}: {}", run.label, run.message()?)));
    for message in messages.take(MOST_MESSAGES) {
        page.paragraph(&message);
    }
    page.warnings(&warnings(runs, &remarks.warnings));
    if runs.iter().any(|run| run.summary.members.len() > 1) {
        page.paragraph("A pool is drawn as the mean of its seeds, in a band of two standard errors on each side.");
    }
    page.table(&table::rows(runs));
    if let Some(verdict) = box_figures::verdict(runs) {
        page.paragraph(&verdict);
    }
    page.figures(figures);
    remarks
}
