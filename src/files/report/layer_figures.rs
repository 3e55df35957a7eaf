//! The figures of a channel that rotates, is stratified or convects, as each field is used to seeing them.

use super::axis::Axis;
use super::overlay::{INK, Overlay};
use super::plot::{Figure, Mark, Series};
use super::scalar_figures;
use super::wall_figures::NO_DATASET;
use crate::engine::measurement::{ColumnName, figures, profiles, scalars};
use crate::files::results::Run;

/// The Rayleigh numbers between which Kerr (1996) fitted his Nusselt numbers.
const KERR_RANGE: [f64; 2] = [5e4, 2e7];

/// Kerr's fit, for Pr = 0.7.
pub fn kerr_nusselt(rayleigh: f64) -> f64 {
    0.186 * rayleigh.powf(0.276)
}

/// An empty figure with the height upwards.
pub fn upright(title: &str, caption: &str, label: &str) -> Figure {
    Figure::new(title, caption, Axis::linear(label), Axis::linear("z").from(0.0))
}

fn against_height(run: &Run, column: impl Into<ColumnName>) -> Vec<[f64; 2]> {
    run.profiles.points(column, profiles::Z_ABSOLUTE)
}

/// Whether rotation about z turns the mean flow with height.
fn veers(run: &Run) -> bool {
    run.spec.rotation()[2] != 0.0 && run.spec.drives_mean_flow()
}

fn wind(overlay: &Overlay) -> Figure {
    let mut figure = upright("Mean wind", "", "velocity");
    for (quantity, (column, name)) in [(profiles::U_MEAN, "U"), (profiles::V_MEAN, "V")].into_iter().enumerate() {
        let points = |run: &Run| if veers(run) { against_height(run, column) } else { Vec::new() };
        overlay.add_curves(&mut figure, quantity, name, points);
    }
    figure
}

fn hodograph(overlay: &Overlay) -> Figure {
    let caption = "The tip of the mean velocity, from the lowest plane upwards.";
    let mut figure = Figure::new("Hodograph", caption, Axis::linear("U"), Axis::linear("V"));
    let points =
        |run: &Run| if veers(run) { run.profiles.points(profiles::U_MEAN, profiles::V_MEAN) } else { Vec::new() };
    overlay.add_curves(&mut figure, 0, "", points);
    figure
}

/// U⁺ against z⁺ in one half of a channel whose halves differ, relative to its own wall and in that wall's units.
fn half_profile(run: &Run, end: usize) -> Option<Vec<[f64; 2]>> {
    let spec = &run.spec;
    if spec.solver.wall_count() < 2 || spec.folds_halves() {
        return None;
    }
    let re_tau = run.figures().get([figures::RE_TAU_LOWER, figures::RE_TAU_UPPER][end])?;
    let friction_velocity = re_tau * spec.viscosity / spec.depth();
    let [wall_speed, _] = spec.wall_velocity.unwrap_or_default()[end];
    let from_wall = |[z, u]: [f64; 2]| {
        let distance = [z, 2.0 - z][end];
        (distance <= 1.0).then_some([distance * re_tau, (u - wall_speed).abs() / friction_velocity])
    };
    Some(run.profiles.points(profiles::Z, profiles::U_MEAN).into_iter().filter_map(from_wall).collect())
}

fn both_halves(overlay: &Overlay) -> Figure {
    let caption = "Each half is in the units of its own wall.";
    let mut figure =
        Figure::new("Mean velocity of both halves", caption, Axis::log("z⁺").from(0.5), Axis::linear("U⁺").from(0.0));
    for (end, name) in ["lower wall", "upper wall"].into_iter().enumerate() {
        overlay.add_curves(&mut figure, end, name, |run| half_profile(run, end).unwrap_or_default());
    }
    figure
}

fn scalar_against_height(overlay: &Overlay, scalar: &str) -> Figure {
    let mut figure = upright(&format!("{scalar}: mean against height"), "", "θ");
    overlay.add_curves(&mut figure, 0, "", |run| against_height(run, scalars::MEAN_PROFILE.of(scalar)));
    figure
}

/// None unless the runs have several Rayleigh numbers that are positive.
fn nusselt_against_rayleigh(overlay: &Overlay, scalar: &str) -> Option<Figure> {
    let mut found = Vec::new();
    for run in &overlay.runs {
        let rayleigh = run.estimate(scalars::RAYLEIGH.of(scalar)).value;
        let nusselt = run.estimate(scalars::NUSSELT_WALLS.of(scalar));
        if rayleigh > 0.0 && nusselt.value > 0.0 {
            found.push(([rayleigh, nusselt.value], nusselt.error));
        }
    }
    found.sort_by(|(one, _), (other, _)| one[0].total_cmp(&other[0]));
    let (points, errors): (Vec<[f64; 2]>, Vec<f64>) = found.into_iter().unzip();
    if points.last()?[0] < 1.01 * points[0][0] {
        return None;
    }
    let caption = "Kerr's (1996) fit, 0.186 Ra^0.276, is for rigid walls and Pr = 0.7.";
    let mut figure = Figure::new(&format!("{scalar}: Nu against Ra"), caption, Axis::log("Ra"), Axis::log("Nu"));
    figure.series.push(Series { errors, ..Series::new("whorls", "#0072b2", Mark::Means, points) });
    let fit = KERR_RANGE.map(|rayleigh| [rayleigh, kerr_nusselt(rayleigh)]).to_vec();
    figure.series.push(Series { reference: Some(NO_DATASET), ..Series::new("Kerr", INK, Mark::Line(1), fit) });
    Some(figure)
}

/// They are empty for plain channels.
pub fn figures(overlay: &Overlay) -> Vec<Figure> {
    let mut figures = vec![wind(overlay), hodograph(overlay), both_halves(overlay)];
    for scalar in scalar_figures::names(overlay.runs.iter().copied()) {
        figures.extend(nusselt_against_rayleigh(overlay, scalar));
        figures.push(scalar_against_height(overlay, scalar));
    }
    figures
}
