//! The report's table, with a row for each run.

use super::scalar_figures;
use crate::engine::measurement::{ColumnName, Measurement, figures, history, scalars};
use crate::engine::numerics::digits::rounded;
use crate::files::results::Run;

const TABULATED: [Measurement; 16] = [
    history::ENERGY,
    history::TAYLOR_REYNOLDS,
    history::KOLMOGOROV_LENGTH,
    history::INTEGRAL_SCALE,
    history::DERIVATIVE_SKEWNESS,
    history::DERIVATIVE_FLATNESS,
    figures::RESOLUTION,
    figures::MEAN_DISSIPATION,
    figures::RE_TAU,
    figures::BULK_VELOCITY_PLUS,
    figures::CENTRELINE_VELOCITY_PLUS,
    figures::SKIN_FRICTION,
    figures::SURFACE_ANGLE,
    figures::OBUKHOV_LENGTH,
    figures::LAYER_DEPTH,
    figures::AVERAGED_TIME,
];

/// The tabulated figures that at least one of the runs has.
fn shown_figures(runs: &[Run]) -> Vec<ColumnName> {
    let mut shown = TABULATED.map(ColumnName::from).to_vec();
    if runs.iter().any(|run| run.spec.solver.wall_count() == 2 && !run.spec.folds_halves()) {
        shown.extend([figures::RE_TAU_LOWER, figures::RE_TAU_UPPER].map(ColumnName::from));
    }
    if runs.iter().any(|run| run.spec.solver.is_general_channel()) {
        shown.push(figures::FRICTION_VELOCITY.into());
    }
    for scalar in scalar_figures::names(runs) {
        shown.extend(scalars::HEADLINES.map(|figure| figure.of(scalar)));
    }
    shown.retain(|figure| runs.iter().any(|run| run.figures().get(figure).is_some()));
    shown
}

/// A figure, with its standard error if that is known.
fn cell(run: &Run, figure: &ColumnName) -> String {
    let Some(value) = run.figures().get(figure) else { return String::new() };
    match run.figures().get(figure.error()) {
        Some(error) => format!("{} ± {}", rounded(value, 5), rounded(error, 2)),
        None => rounded(value, 5),
    }
}

fn row(run: &Run, shown: &[ColumnName]) -> Vec<String> {
    let mut cells = vec![
        run.label.clone(),
        run.status().name().to_owned(),
        run.spec.solver.name().to_owned(),
        run.closure.clone(),
        run.spec.grid.map(|count| count.to_string()).join(" × "),
        rounded(run.summary.time, 6),
        run.summary.steps.to_string(),
    ];
    cells.extend(shown.iter().map(|figure| cell(run, figure)));
    cells.push(run.summary.device.name.clone());
    cells
}

/// The header, and then a row for each run.
pub fn rows(runs: &[Run]) -> Vec<Vec<String>> {
    let shown = shown_figures(runs);
    let mut header = ["run", "status", "solver", "closure", "grid", "time", "steps"].map(str::to_owned).to_vec();
    header.extend(shown.iter().map(ColumnName::to_string));
    header.push("device".to_owned());

    let mut rows = vec![header];
    rows.extend(runs.iter().map(|run| row(run, &shown)));
    rows
}
