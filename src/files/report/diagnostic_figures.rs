//! The figures of what a closure reports itself.

use std::collections::BTreeSet;

use super::axis::Axis;
use super::channel_figures::heights;
use super::overlay::Overlay;
use super::plot::Figure;
use crate::case::diagnostics::is_known;
use crate::engine::measurement::{ColumnName, diagnostics, history};
use crate::files::results::Run;

/// The most diagnostics that get figures, where runs differ in theirs.
const MOST_NAMES: usize = 12;

/// The names of a run's diagnostics. A stored case has no code, so they are told from its history.
fn names_of(run: &Run) -> impl Iterator<Item = &str> {
    let is_filled = |column: &str| {
        let mut filled = diagnostics::FILLED.iter().filter(|filled| filled.name == column);
        filled.any(|&filled| {
            !filled.is_given_by(run.spec.model.closure.gives) && run.history.last_value(filled).is_some()
        })
    };
    run.history
        .columns
        .iter()
        .map(String::as_str)
        .filter(move |column| is_filled(column) || !is_known(column, &run.spec))
}

/// The history of each, and in a channel its profile. The runs of the overlay are all boxes, or all channels.
pub fn figures(overlay: &Overlay) -> Vec<Figure> {
    let names: BTreeSet<&str> = overlay.runs.iter().flat_map(|run| names_of(run)).collect();
    let mut figures = Vec::new();
    for name in names.into_iter().take(MOST_NAMES) {
        let column = ColumnName::new(name);
        let title = format!("The closure's {name}: volume mean");
        let mut in_time = Figure::new(&title, "", Axis::linear("time"), Axis::linear(name));
        overlay.add_curves(&mut in_time, 0, "", |run| run.history.points(history::TIME, &column));
        figures.push(in_time);
        if overlay.runs[0].spec.is_channel() {
            let title = format!("The closure's {name}: profile");
            let mut profile = Figure::new(&title, "", heights(overlay), Axis::linear(name));
            overlay.add_curves(&mut profile, 0, "", |run| run.profiles.points(overlay.height(), &column));
            figures.push(profile);
        }
    }
    figures
}
