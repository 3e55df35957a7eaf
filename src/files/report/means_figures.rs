//! The figures of `means.csv`, which show how the profiles change in time.

use super::axis::Axis;
use super::layer_figures::upright;
use super::overlay::Overlay;
use super::plot::Figure;
use super::scalar_figures;
use crate::engine::measurement::{ColumnName, means, scalars};
use crate::engine::numerics::digits::rounded;
use crate::engine::results::layers::momentum_thicknesses;
use crate::files::results::Run;

/// The most times at which one run's profiles are drawn.
const MOST_TIMES: usize = 5;

fn profile_at(run: &Run, time: Option<f64>, column: &ColumnName) -> Vec<[f64; 2]> {
    time.map_or_else(Vec::new, |time| run.means.rows_where(means::TIME, time).points(column, means::Z))
}

/// A column against height: at some times from the first to the last, or for several runs at the last of each.
fn evolution(overlay: &Overlay, title: &str, label: &str, column: &ColumnName) -> Figure {
    if !overlay.is_single() {
        let mut figure = upright(title, "At each run's last output time.", label);
        overlay.add_curves(&mut figure, 0, "", |run| profile_at(run, run.means.last_value(means::TIME), column));
        return figure;
    }
    let mut figure = upright(title, "", label);
    let times = overlay.runs[0].means.distinct(means::TIME);
    let shown = times.len().min(MOST_TIMES);
    for quantity in 0..shown {
        let time = times[quantity * (times.len() - 1) / (shown - 1).max(1)];
        let name = format!("t = {}", rounded(time, 5));
        overlay.add_curves(&mut figure, quantity, &name, |run| profile_at(run, Some(time), column));
    }
    figure
}

fn momentum_thickness(overlay: &Overlay) -> Figure {
    let caption = "∫ (¼ − (U − Ū)²/ΔU²) dz, where the two streams differ by ΔU and have the mean Ū.";
    let mut figure = Figure::new("Momentum thickness", caption, Axis::linear("time"), Axis::linear("δm").from(0.0));
    overlay.add_curves(&mut figure, 0, "", |run| momentum_thicknesses(run));
    figure
}

pub fn figures(overlay: &Overlay) -> Vec<Figure> {
    let mut figures = vec![momentum_thickness(overlay)];
    let is_convection =
        |run: &&Run| run.spec.is_buoyant() && !run.spec.has_wall_units() && run.spec.solver.wall_count() > 0;
    if !overlay.runs.iter().all(is_convection) {
        figures.push(evolution(overlay, "Means of the planes: velocity along x", "U", &means::U.into()));
    }
    figures.push(evolution(overlay, "Means of the planes: variance of w", "⟨w′w′⟩", &means::WW.into()));
    for scalar in scalar_figures::names(overlay.runs.iter().copied()) {
        figures.push(evolution(
            overlay,
            &format!("Means of the planes: {scalar}"),
            "θ",
            &scalars::PLANE_MEAN.of(scalar),
        ));
    }
    figures
}
