//! Sets reference data beside the runs of a report, and says what it took and what does not belong.

use super::plot::{Figure, Series};
use crate::engine::numerics::digits::rounded;
use crate::engine::remarks::Remarks;
use crate::files::reference::{Dataset, UNNAMED, height_by_size, is_like_a_mean};
use crate::files::results::Run;

/// The factor by which data must miss the runs to be far from them, along a linear and a logarithmic axis.
const FAR: [f64; 2] = [10.0, 30.0];
const CURE: &str = "Name its columns with --columns, or with `columns` in a case";

/// What was decided about a dataset once the runs were known.
pub struct Placement {
    /// Whether only its numbers say what it holds.
    guessed: bool,
    /// How its heights were converted.
    conversion: String,
}

/// Names the columns of a table without a header by what its numbers resemble.
fn guess(dataset: &mut Dataset, runs: &[Run]) {
    let sheet = &mut dataset.sheet;
    let Some(second) = sheet.columns.get(1).cloned() else { return };
    let (xs, ys) = (sheet.column(UNNAMED), sheet.column(&second));
    let (channels, boxes) = super::by_geometry(runs);
    let (has_box, has_channel) = (!boxes.is_empty(), !channels.is_empty());
    let names = if boxes.iter().any(|run| xs[0] == 0.0 && (ys[0] / run.history.first("energy")).ln().abs() < 0.7) {
        ["time", "energy"]
    } else if has_channel && is_like_a_mean(&xs, &ys) {
        [height_by_size(&xs), "u_plus"]
    } else if has_box && ys.iter().all(|energy| energy.is_nan() || *energy >= 0.0) {
        sheet.columns[0] = "k".to_owned();
        return;
    } else {
        return;
    };
    sheet.columns = names.map(str::to_owned).to_vec();
    sheet.rows.iter_mut().for_each(|row| row.truncate(2));
}

fn first_re_tau(runs: &[Run]) -> Option<f64> {
    runs.iter().map(|run| run.summary.figure("re_tau")).find(|re_tau| re_tau.is_finite())
}

/// Takes a one-dimensional spectrum from half-heights to the wall units of the first channel. Its integral stays.
fn spectrum_to_wall_units(dataset: &mut Dataset, runs: &[Run]) -> Option<String> {
    let re_tau = first_re_tau(runs)?;
    for row in &mut dataset.sheet.rows {
        row[0] /= re_tau;
        row[1..].iter_mut().for_each(|density| *density *= re_tau);
    }
    dataset.sheet.columns[0].push_str("_plus");
    Some(format!(
        ". It is taken as a density in half-heights and u_τ, and is scaled by the run's Re_τ = {}",
        rounded(re_tau, 5)
    ))
}

/// Takes heights in half-heights, from the wall or from the centre, to the wall units of the first channel.
fn to_wall_units(dataset: &mut Dataset, runs: &[Run]) -> Option<String> {
    let re_tau = first_re_tau(runs)?;
    let (heights, means) = (dataset.sheet.column("z"), dataset.sheet.column("u_plus"));
    // A mean velocity that falls all the way is measured from the centre.
    if means.iter().any(|mean| mean.is_finite())
        && !is_like_a_mean(&heights, &means)
        && heights.iter().all(|&z| z <= 1.0)
    {
        dataset.sheet.set_column("z", heights.iter().map(|z| -z.abs()));
    }
    let wall = if dataset.sheet.column("z").iter().any(|&z| z < -0.5) { -1.0 } else { 0.0 };
    dataset.sheet.rows.retain(|row| row[0] - wall <= 1.0 + 1e-6);
    dataset.sheet.rows.iter_mut().for_each(|row| row[0] = (row[0] - wall) * re_tau);
    dataset.sheet.columns[0] = "z_plus".to_owned();
    let origin = if wall < 0.0 { "centre" } else { "wall" };
    Some(format!(
        ". Its heights are in half-heights from the {origin}, and are scaled by the run's Re_τ = {}",
        rounded(re_tau, 5)
    ))
}

pub fn place(dataset: &mut Dataset, runs: &[Run]) -> Placement {
    let guessed = dataset.abscissa() == UNNAMED;
    if guessed {
        guess(dataset, runs);
    }
    let conversion = match dataset.abscissa() {
        "z" => to_wall_units(dataset, runs),
        "k_x" | "k_y" => spectrum_to_wall_units(dataset, runs),
        _ => None,
    };
    Placement { guessed, conversion: conversion.unwrap_or_default() }
}

fn extent(values: impl Iterator<Item = f64> + Clone) -> [f64; 2] {
    [values.clone().fold(f64::INFINITY, f64::min), values.fold(f64::NEG_INFINITY, f64::max)]
}

/// Whether reference data lie far from every curve of the runs, along either axis.
fn is_far(figure: &Figure, data: &Series) -> bool {
    let curves = || figure.series.iter().filter(|series| series.reference.is_none());
    let [own_low, own_high] = extent(curves().flat_map(|series| &series.points).map(|point| point[0]));
    let [low, high] = extent(data.points.iter().map(|point| point[0]));
    let peak = |series: &Series| {
        let shared = series.points.iter().filter(|point| (low.max(own_low)..=high.min(own_high)).contains(&point[0]));
        shared.map(|point| point[1].abs()).reduce(f64::max)
    };
    let ([least, most], factor) = (extent(curves().filter_map(peak)), FAR[usize::from(figure.y.logarithmic)]);
    let is_beside = own_high > 0.0
        && (low > 3.0 * own_high || high < own_low / 3.0 || data.points.len() > 1 && high < own_high / 100.0);
    is_beside || most > 0.0 && peak(data).is_some_and(|peak| peak > factor * most || peak < least / factor)
}

/// Says what became of dataset `index`. A guess that lands far from the runs is taken out of the figures again.
pub fn review(index: usize, dataset: &Dataset, placement: &Placement, figures: &mut [Figure], remarks: &mut Remarks) {
    let label = &dataset.label;
    let own = |figure: &'_ Figure| {
        figure.series.iter().filter(|series| series.reference == Some(index)).cloned().collect::<Vec<_>>()
    };
    let shown: Vec<&Figure> = figures.iter().filter(|figure| !figure.is_empty() && !own(figure).is_empty()).collect();
    let far = shown.iter().find(|figure| !dataset.built_in && own(figure).iter().any(|series| is_far(figure, series)));
    let far = far.map(|figure| format!("{label} lies far outside the range of the runs in \"{}\"", figure.title));
    remarks.warnings.extend(dataset.doubt.clone());
    match (shown.is_empty(), far) {
        (true, _) => {
            let header = if dataset.header.is_empty() {
                "It has no header".to_owned()
            } else {
                format!("It is headed {}", dataset.header)
            };
            remarks.warn(format!("{label} fits no figure of these runs, and is not drawn. {header}. {CURE}"));
        }
        (false, Some(far)) if placement.guessed => {
            figures.iter_mut().for_each(|figure| figure.series.retain(|series| series.reference != Some(index)));
            remarks.warn(format!("{far}, which is all that it resembles, and is not drawn. {CURE}"));
        }
        (false, far) => {
            let basis = if placement.guessed { ". No header says so, and --columns overrules it" } else { "" };
            remarks.note(format!("{}{}{basis}", dataset.account(), placement.conversion));
            let stacked = |line| format!("{label} begins again at line {line}, and all its curves are drawn as one");
            remarks.warnings.extend(dataset.restart.map(stacked));
            remarks.warnings.extend(far.map(|far| format!("{far}. Check its units and its columns")));
        }
    }
}
