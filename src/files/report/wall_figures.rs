//! What a report adds for channels whose walls are modelled, and for those at several Reynolds numbers.

use super::axis::Axis;
use super::overlay::{INK, Overlay, style};
use super::plot::{Figure, Mark, Series};
use crate::files::results::Run;

const LAYER: &str = "modelled layer";

fn re_tau(run: &Run) -> f64 {
    run.summary.figure("re_tau")
}

/// The ratio of the highest Re_τ to the lowest.
pub fn reynolds_span(overlay: &Overlay) -> f64 {
    let [low, high] = [f64::min, f64::max].map(|pick| overlay.runs.iter().map(|run| re_tau(run)).fold(f64::NAN, pick));
    high / low
}

/// Shades the layer that is modelled in every run. `unit` gives δ along the figure's x.
fn shade(figure: &mut Figure, overlay: &Overlay, unit: fn(&Run) -> f64) {
    let edges: Option<Vec<f64>> = overlay.runs.iter().map(|run| Some(run.spec.matching_share()? * unit(run))).collect();
    figure.shaded = edges.and_then(|edges| edges.into_iter().reduce(f64::min)).map(|edge| (edge, LAYER));
}

/// Marks the modelled layer in a figure against z⁺.
pub fn shaded(mut figure: Figure, overlay: &Overlay) -> Figure {
    shade(&mut figure, overlay, re_tau);
    figure
}

/// Adds to the mean velocity the law that stands for it below the matching height.
pub fn add_law(overlay: &Overlay, figure: &mut Figure) {
    overlay.add(figure, (0, "the law, below the matching height"), true, |run| {
        let Some((law, share)) = run.spec.wall_law.zip(run.spec.matching_share()) else { return Vec::new() };
        let (depth, re_tau) = (run.spec.depth(), re_tau(run));
        let shares = (0..=16).map(|step| share * (f64::from(step) / 4.0 - 4.0).exp2());
        let point = |share: f64| [share * re_tau, law.velocity(law.smooth_height(share * depth, depth / re_tau))];
        shares.map(point).filter(|[z_plus, _]| *z_plus >= 11.0).collect()
    });
    if overlay.runs.iter().any(|run| run.spec.wall_law.is_some()) {
        figure.caption =
            "Below the matching height the resolved profile is not physical, and the law stands for it.".to_owned();
    }
}

/// Some columns of the wall-modelled runs against z/δ.
fn outer(overlay: &Overlay, [title, caption, label]: [&str; 3], columns: &[(&str, &str, f64)]) -> Figure {
    let mut figure = Figure::new(title, caption, Axis::linear("z/δ").from(0.0).up_to(1.0), Axis::linear(label));
    for (index, (column, name, sign)) in
        columns.iter().enumerate().take(if overlay.is_single() { usize::MAX } else { 1 })
    {
        overlay.add(&mut figure, (index, name), false, |run| {
            let points = run.spec.wall_law.map(|_| run.profiles.points("z", column)).unwrap_or_default();
            points.into_iter().map(|[z, value]| [z, sign * value]).collect()
        });
    }
    shade(&mut figure, overlay, |_| 1.0);
    figure
}

fn skin_friction(overlay: &Overlay) -> Figure {
    let caption = "Dean's (1978) correlation, 0.073 Re^(−1/4), is for smooth walls up to Re = 6e5.";
    let (x, y) = (Axis::log("Re = 2δ Ub/ν"), Axis::log("Cf"));
    let mut figure = Figure::new("Skin friction against the Reynolds number", caption, x, y);
    // Runs that differ only in their Reynolds number form one curve.
    let mut curves: Vec<(String, Vec<[f64; 2]>)> = Vec::new();
    for run in &overlay.runs {
        let wall = run.spec.wall_law.map_or("resolved".to_owned(), |law| format!("z0 = {}", law.roughness));
        let label = format!("{}, {wall}", run.closure);
        let index = curves.iter().position(|(known, _)| *known == label).unwrap_or(curves.len());
        curves.resize(curves.len().max(index + 1), (label, Vec::new()));
        let reynolds = 2.0 * re_tau(run) * run.summary.figure("bulk_velocity_plus");
        curves[index].1.extend(Some([reynolds, run.summary.figure("skin_friction")]).filter(|_| reynolds.is_normal()));
    }
    let count = curves.len();
    for (index, (label, mut points)) in curves.into_iter().enumerate() {
        let (colour, dash, named) = style(index, count);
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        figure.series.push(Series::new("", &colour, Mark::Line(dash), points.clone()));
        figure.series.push(Series::new(if named { label } else { String::new() }, &colour, Mark::Means, points));
    }
    let dean = [6e3, 2e4, 6e4, 2e5, 6e5].map(|reynolds: f64| [reynolds, 0.073 * reynolds.powf(-0.25)]);
    figure
        .series
        .push(Series { reference: Some(usize::MAX), ..Series::new("Dean", INK, Mark::Line(1), dean.to_vec()) });
    figure
}

pub fn figures(overlay: &Overlay) -> Vec<Figure> {
    let diagnostic =
        ["Log-law diagnostic", "It is 1 on the log law. The wake lifts it a little above 0.2 δ.", "(κz/uτ) dU/dz"];
    let parts = [
        ("total_shear_stress", "total", 1.0),
        ("uw_resolved", "resolved", -1.0),
        ("uw_subgrid", "subgrid", -1.0),
        ("uw_modelled", "modelled", -1.0),
    ];
    let mut figures = vec![
        outer(overlay, diagnostic, &[("log_law_diagnostic", "", 1.0)]),
        outer(overlay, ["Parts of the shear stress", "In a steady state the total is a line.", "τ/τw"], &parts),
    ];
    figures.extend((reynolds_span(overlay) > 1.5).then(|| skin_friction(overlay)));
    figures
}
