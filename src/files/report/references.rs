//! Sets reference data beside the runs of a report, and says what it took and what does not belong.

use super::plot::{Figure, Series};
use crate::engine::measurement::{figures, history, profiles, spectra};
use crate::engine::numerics::digits::rounded;
use crate::engine::remarks::Remarks;
use crate::error::marks::COLUMNS;
use crate::files::reference::{Dataset, OUTER_WAVENUMBERS, UNNAMED, height_by_size, is_like_a_mean};
use crate::files::results::Run;

/// The factors by which the peak of the data must miss those of the runs to be far from them.
const FAR_ON_A_LINEAR_AXIS: f64 = 10.0;
const FAR_ON_A_LOGARITHMIC_AXIS: f64 = 30.0;
/// The factor by which the data must begin after the runs, or end before them, to lie beside them.
const GAP_ALONG_X: f64 = 3.0;
/// A curve that ends so many times sooner than the runs is squeezed against the axis.
const SQUEEZE_ALONG_X: f64 = 100.0;
/// Two energies are alike if their logarithms differ by less than this, which is a factor of about 2.
const LIKE_ENERGIES: f64 = 0.7;

/// What was decided about a dataset once the runs were known.
pub struct Placement {
    /// Whether only its numbers say what it holds.
    guessed: bool,
    /// How its abscissa was converted.
    conversion: String,
}

/// Names the first two columns, and drops the others.
fn name_columns(dataset: &mut Dataset, abscissa: &str, quantity: &str) {
    dataset.sheet.columns = vec![abscissa.to_owned(), quantity.to_owned()];
    for row in &mut dataset.sheet.rows {
        row.truncate(2);
    }
}

/// Names the columns of a table without a header by what its numbers resemble.
fn guess(dataset: &mut Dataset, runs: &[Run]) {
    let sheet = &dataset.sheet;
    if sheet.columns.len() < 2 {
        return;
    }
    let xs: Vec<f64> = sheet.rows.iter().map(|row| row[0]).collect();
    let ys: Vec<f64> = sheet.rows.iter().map(|row| row[1]).collect();
    let (channels, boxes): (Vec<&Run>, Vec<&Run>) = runs.iter().partition(|run| run.spec.is_channel());
    let starts_alike = |energy: f64| xs[0] == 0.0 && (ys[0] / energy).ln().abs() < LIKE_ENERGIES;

    if boxes.iter().filter_map(|run| run.history.first_value(history::ENERGY)).any(starts_alike) {
        name_columns(dataset, history::TIME.name, history::ENERGY.name);
    } else if !channels.is_empty() && is_like_a_mean(&xs, &ys) {
        name_columns(dataset, height_by_size(&xs), profiles::U_PLUS.name);
    } else if !boxes.is_empty() && ys.iter().all(|energy| energy.is_nan() || *energy >= 0.0) {
        // Each of the other columns is a spectrum.
        dataset.sheet.columns[0] = spectra::K.name.to_owned();
    }
}

/// Takes a one-dimensional spectrum from half-heights to wall units, so that its integral stays. Returns what to say.
fn spectrum_to_wall_units(dataset: &mut Dataset, re_tau: f64) -> String {
    for row in &mut dataset.sheet.rows {
        row[0] /= re_tau;
        for density in &mut row[1..] {
            *density *= re_tau;
        }
    }
    dataset.sheet.columns[0].push_str("_plus");
    format!(
        ". It is taken as a density in half-heights and u_τ, and is scaled by the run's Re_τ = {}",
        rounded(re_tau, 5)
    )
}

/// Takes heights in half-heights, from the wall or from the centre, to wall units. Returns what to say.
fn heights_to_wall_units(dataset: &mut Dataset, re_tau: f64) -> String {
    let sheet = &mut dataset.sheet;
    let heights = sheet.values(profiles::Z).unwrap_or_default();
    let means = sheet.values(profiles::U_PLUS).unwrap_or_default();
    // A mean velocity that falls all the way is measured from the centre.
    let falls = means.iter().any(|mean| mean.is_finite()) && !is_like_a_mean(&heights, &means);
    if falls && heights.iter().all(|&z| z <= 1.0) {
        sheet.set_column(profiles::Z, heights.iter().map(|z| -z.abs()));
    }
    let is_from_centre = sheet.rows.iter().any(|row| row[0] < -0.5);
    let wall = if is_from_centre { -1.0 } else { 0.0 };
    // Only the lower half of the channel is drawn.
    sheet.rows.retain(|row| row[0] - wall <= 1.0 + 1e-6);
    for row in &mut sheet.rows {
        row[0] = (row[0] - wall) * re_tau;
    }
    sheet.columns[0] = profiles::Z_PLUS.name.to_owned();
    let origin = if is_from_centre { "centre" } else { "wall" };
    format!(
        ". Its heights are in half-heights from the {origin}, and are scaled by the run's Re_τ = {}",
        rounded(re_tau, 5)
    )
}

/// Guesses what a dataset without a header holds, and takes one in half-heights to the first channel's wall units.
pub fn place(dataset: &mut Dataset, runs: &[Run]) -> Placement {
    let guessed = dataset.abscissa() == UNNAMED;
    if guessed {
        guess(dataset, runs);
    }
    let conversion = match runs.iter().find_map(|run| run.figures().get(figures::RE_TAU)) {
        Some(re_tau) if dataset.abscissa() == profiles::Z.name => heights_to_wall_units(dataset, re_tau),
        Some(re_tau) if OUTER_WAVENUMBERS.contains(&dataset.abscissa()) => spectrum_to_wall_units(dataset, re_tau),
        _ => String::new(),
    };
    Placement { guessed, conversion }
}

/// The least and the greatest value.
fn extent(values: impl Iterator<Item = f64> + Clone) -> [f64; 2] {
    [values.clone().fold(f64::INFINITY, f64::min), values.fold(f64::NEG_INFINITY, f64::max)]
}

/// Whether reference data lie far from every curve of the runs, along either axis.
fn is_far(figure: &Figure, data: &Series) -> bool {
    let curves = || figure.series.iter().filter(|series| series.reference.is_none());
    let [runs_start, runs_end] = extent(curves().flat_map(|series| &series.points).map(|[x, _]| *x));
    let [data_start, data_end] = extent(data.points.iter().map(|[x, _]| *x));
    let is_beside = data_start > GAP_ALONG_X * runs_end || data_end < runs_start / GAP_ALONG_X;
    let is_squeezed = data.points.len() > 1 && data_end < runs_end / SQUEEZE_ALONG_X;
    if runs_end > 0.0 && (is_beside || is_squeezed) {
        return true;
    }

    // Along y, the peaks are compared within the range of x that both cover.
    let shared = data_start.max(runs_start)..=data_end.min(runs_end);
    let peak = |series: &Series| {
        let within = series.points.iter().filter(|[x, _]| shared.contains(x));
        within.map(|[_, y]| y.abs()).reduce(f64::max)
    };
    let [least, most] = extent(curves().filter_map(peak));
    let factor = if figure.y.logarithmic { FAR_ON_A_LOGARITHMIC_AXIS } else { FAR_ON_A_LINEAR_AXIS };
    most > 0.0 && peak(data).is_some_and(|peak| peak > factor * most || peak < least / factor)
}

/// The series of a figure that show dataset `index`.
fn series_of(figure: &Figure, index: usize) -> impl Iterator<Item = &Series> {
    figure.series.iter().filter(move |series| series.reference == Some(index))
}

/// Says in which figure dataset `index` lies far from the runs, if it does in any. A built-in table is trusted.
fn distance_complaint(index: usize, dataset: &Dataset, figures: &[Figure]) -> Option<String> {
    if dataset.built_in {
        return None;
    }
    let mut shown = figures.iter().filter(|figure| !figure.is_empty());
    let figure = shown.find(|figure| series_of(figure, index).any(|series| is_far(figure, series)))?;
    Some(format!("{} lies far outside the range of the runs in \"{}\"", dataset.label, figure.title))
}

/// Says what became of dataset `index`. A guess that lands far from the runs is taken out of the figures again.
pub(super) fn review(index: usize, dataset: &Dataset, placement: &Placement, figures: &mut [Figure]) -> Remarks {
    let label = &dataset.label;
    let cure = format!("Name its columns with {COLUMNS}, or with `columns` in a case");
    let mut remarks = Remarks::default();
    if let Some(doubt) = &dataset.doubt {
        remarks.warn(doubt);
    }

    let is_shown = figures.iter().any(|figure| !figure.is_empty() && series_of(figure, index).next().is_some());
    if !is_shown {
        let header = if dataset.header.is_empty() {
            "It has no header".to_owned()
        } else {
            format!("It is headed {}", dataset.header)
        };
        remarks.warn(format!("{label} fits no figure of these runs, and is not drawn. {header}. {cure}"));
        return remarks;
    }

    let complaint = distance_complaint(index, dataset, figures);
    if let Some(complaint) = &complaint
        && placement.guessed
    {
        for figure in figures {
            figure.series.retain(|series| series.reference != Some(index));
        }
        remarks.warn(format!("{complaint}, which is all that it resembles, and is not drawn. {cure}"));
        return remarks;
    }

    let mut account = dataset.account() + &placement.conversion;
    if placement.guessed {
        account += &format!(". No header says so, and {COLUMNS} overrules it");
    }
    remarks.note(account);
    if let Some(line) = dataset.restart {
        remarks.warn(format!("{label} begins again at line {line}, and all its curves are drawn as one"));
    }
    if let Some(complaint) = complaint {
        remarks.warn(format!("{complaint}. Check its units and its columns"));
    }
    remarks
}
