//! What a report adds for channels whose walls are modelled, and for those at several Reynolds numbers.

use super::axis::Axis;
use super::overlay::{INK, Overlay, style};
use super::plot::{Figure, Mark, Series};
use crate::engine::measurement::{Measurement, figures, profiles};
use crate::files::results::Run;

/// The z⁺ at which the log law meets the viscous sublayer.
const LOWEST_LOGARITHMIC_HEIGHT: f64 = 11.0;
/// The skin friction is drawn against Reynolds numbers that differ by more than this factor.
const LEAST_REYNOLDS_SPAN: f64 = 1.5;
/// Marks a curve as reference data that come from no dataset.
pub const NO_DATASET: usize = usize::MAX;

fn re_tau(run: &Run) -> Option<f64> {
    run.figures().get(figures::RE_TAU)
}

/// The ratio of the highest Re_τ to the lowest. It is 1 if no run has one yet.
pub fn reynolds_span(overlay: &Overlay) -> f64 {
    let known = || overlay.runs.iter().filter_map(|run| re_tau(run));
    match (known().reduce(f64::min), known().reduce(f64::max)) {
        (Some(lowest), Some(highest)) => highest / lowest,
        _ => 1.0,
    }
}

/// Shades the layer that is modelled in every run. `depth` gives δ along the figure's x, where that is known.
fn shade(figure: &mut Figure, overlay: &Overlay, depth: fn(&Run) -> Option<f64>) {
    let mut edges = Vec::new();
    for run in &overlay.runs {
        let Some(share) = run.spec.matching_share().filter(|_| run.spec.solver.are_walls()[0]) else { return };
        if let Some(depth) = depth(run) {
            edges.push(share * depth);
        }
    }
    figure.shaded = edges.into_iter().reduce(f64::min).map(|edge| (edge, "modelled layer"));
}

/// Marks the modelled layer in a figure against the overlay's height.
pub fn shaded(mut figure: Figure, overlay: &Overlay) -> Figure {
    shade(&mut figure, overlay, if overlay.height() == profiles::Z { |_| Some(1.0) } else { re_tau });
    figure
}

/// U⁺ against z⁺ by a run's wall law, in quarter octaves over the four octaves below its matching height.
fn law_points(run: &Run) -> Option<Vec<[f64; 2]>> {
    let law = run.spec.wall_law?;
    let matching_share = run.spec.matching_share()?;
    let re_tau = re_tau(run)?;
    let depth = run.spec.depth();
    let mut points = Vec::new();
    for step in 0..=16 {
        let share = matching_share * (f64::from(step) / 4.0 - 4.0).exp2();
        let z_plus = share * re_tau;
        if z_plus >= LOWEST_LOGARITHMIC_HEIGHT {
            points.push([z_plus, law.velocity(law.smooth_height(share * depth, depth / re_tau))]);
        }
    }
    Some(points)
}

/// Adds to the mean velocity the law that stands for it below the matching height.
pub fn add_law(overlay: &Overlay, figure: &mut Figure) {
    overlay.add_dotted(figure, 0, "the law, below the matching height", |run| law_points(run).unwrap_or_default());
    if overlay.runs.iter().any(|run| run.spec.wall_law.is_some()) {
        figure.caption =
            "Below the matching height the resolved profile is not physical, and the law stands for it.".to_owned();
    }
}

/// An empty figure against z/δ.
fn outer_figure(overlay: &Overlay, title: &str, caption: &str, label: &str) -> Figure {
    let mut figure = Figure::new(title, caption, Axis::linear("z/δ").from(0.0), Axis::linear(label));
    shade(&mut figure, overlay, |_| Some(1.0));
    figure
}

/// A profile against z/δ, if the run's walls are modelled.
fn outer_profile(run: &Run, column: Measurement) -> Vec<[f64; 2]> {
    let is_modelled = run.spec.wall_law.is_some() && run.spec.has_wall_units();
    if is_modelled { run.profiles.points(profiles::Z, column) } else { Vec::new() }
}

fn log_law_diagnostic(overlay: &Overlay) -> Figure {
    let caption = "It is 1 on the log law. The wake lifts it a little above 0.2 δ, and stable air lifts it more.";
    let mut figure = outer_figure(overlay, "Log-law diagnostic", caption, "(κz/uτ) dU/dz");
    overlay.add_curves(&mut figure, 0, "", |run| outer_profile(run, profiles::LOG_LAW_DIAGNOSTIC));
    figure
}

fn stress_parts(overlay: &Overlay) -> Figure {
    let is_plain = overlay.runs.iter().all(|run| run.spec.solver.is_plain_channel());
    let caption = if is_plain { "In a steady state the total is a line." } else { "" };
    let mut figure = outer_figure(overlay, "Parts of the shear stress", caption, "τ/τw");
    overlay.add_curves(&mut figure, 0, "total", |run| outer_profile(run, profiles::TOTAL_SHEAR_STRESS));
    if !overlay.is_single() {
        return figure;
    }
    let parts =
        [(profiles::UW_RESOLVED, "resolved"), (profiles::UW_SUBGRID, "subgrid"), (profiles::UW_MODELLED, "modelled")];
    for (quantity, (column, name)) in (1..).zip(parts) {
        // These columns have the sign of ⟨u′w′⟩, which is opposite to that of the stress.
        let stress = |run: &Run| outer_profile(run, column).into_iter().map(|[z, uw]| [z, -uw]).collect();
        overlay.add_curves(&mut figure, quantity, name, stress);
    }
    figure
}

/// A run's bulk Reynolds number and its skin friction.
fn friction_point(run: &Run) -> Option<[f64; 2]> {
    let reynolds = 2.0 * re_tau(run)? * run.figures().get(figures::BULK_VELOCITY_PLUS)?;
    let friction = run.figures().get(figures::SKIN_FRICTION)?;
    reynolds.is_normal().then_some([reynolds, friction])
}

/// Runs that differ only in their Reynolds number.
struct FrictionCurve {
    label: String,
    points: Vec<[f64; 2]>,
}

fn friction_curves(overlay: &Overlay) -> Vec<FrictionCurve> {
    let mut curves: Vec<FrictionCurve> = Vec::new();
    for run in &overlay.runs {
        let label = match run.spec.wall_law {
            Some(law) => format!("{}, z0 = {}", run.closure, law.roughness),
            None => format!("{}, resolved", run.closure),
        };
        let points = Vec::from_iter(friction_point(run));
        match curves.iter_mut().find(|curve| curve.label == label) {
            Some(curve) => curve.points.extend(points),
            None => curves.push(FrictionCurve { label, points }),
        }
    }
    curves
}

fn skin_friction(overlay: &Overlay) -> Figure {
    let mut figure = Figure::new(
        "Skin friction against the Reynolds number",
        "Dean's (1978) correlation, 0.073 Re^(−1/4), is for smooth walls up to Re = 6e5.",
        Axis::log("Re = 2δ Ub/ν"),
        Axis::log("Cf"),
    );
    let curves = friction_curves(overlay);
    let count = curves.len();
    for (index, FrictionCurve { label, mut points }) in curves.into_iter().enumerate() {
        let (colour, dashes, is_named) = style(index, count);
        let label = if is_named { label } else { String::new() };
        points.sort_by(|one, other| one[0].total_cmp(&other[0]));
        figure.series.push(Series::new("", &colour, Mark::Line(dashes), points.clone()));
        figure.series.push(Series::new(label, &colour, Mark::Means, points));
    }
    let correlation = [6e3, 2e4, 6e4, 2e5, 6e5].map(|reynolds: f64| [reynolds, 0.073 * reynolds.powf(-0.25)]);
    let dean = Series::new("Dean", INK, Mark::Line(1), correlation.to_vec());
    figure.series.push(Series { reference: Some(NO_DATASET), ..dean });
    figure
}

pub fn figures(overlay: &Overlay) -> Vec<Figure> {
    let mut figures = vec![log_law_diagnostic(overlay), stress_parts(overlay)];
    let is_plain = overlay.runs.iter().any(|run| run.spec.solver.is_plain_channel());
    if is_plain && reynolds_span(overlay) > LEAST_REYNOLDS_SPAN {
        figures.push(skin_friction(overlay));
    }
    figures
}
