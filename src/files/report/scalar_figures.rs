//! The figures of the scalars, in a box and in a channel.

use std::collections::BTreeSet;

use super::axis::Axis;
use super::box_figures::{last_spectrum, wavenumber_axis};
use super::channel_figures::{heights, log_heights};
use super::overlay::Overlay;
use super::plot::Figure;
use super::wall_figures::shaded;
use crate::engine::measurement::{Measurement, history, scalars, spectra};
use crate::engine::results::Table;
use crate::files::results::Run;

/// The most scalars that get figures, where runs differ in theirs.
const MOST_NAMES: usize = 8;

/// The scalars that any of these runs has.
pub fn names<'a>(runs: impl IntoIterator<Item = &'a Run>) -> Vec<&'a str> {
    let all = runs.into_iter().flat_map(|run| &run.spec.scalars);
    let distinct: BTreeSet<&str> = all.map(|scalar| scalar.name.as_str()).collect();
    distinct.into_iter().take(MOST_NAMES).collect()
}

/// A measurement of a scalar, and its name in the legend.
type LabelledColumn = (Measurement, &'static str);

/// Draws one scalar of the runs.
struct ScalarPainter<'a> {
    overlay: &'a Overlay<'a>,
    scalar: &'a str,
}

impl ScalarPainter<'_> {
    fn empty_figure(&self, title: &str, x: Axis, y: Axis) -> Figure {
        Figure::new(&format!("{}: {title}", self.scalar), "", x, y)
    }

    /// Adds some columns against `x`, from one table of each run and from the references.
    fn fill(&self, figure: &mut Figure, table: fn(&Run) -> Table, x: Measurement, columns: &[LabelledColumn]) {
        let overlay = self.overlay;
        for (quantity, (measurement, label)) in overlay.uncrowded(columns).iter().enumerate() {
            let column = measurement.of(self.scalar);
            overlay.add_curves(figure, quantity, label, |run| table(run).points(x, &column));
            for dataset in overlay.references.iter().filter(|dataset| dataset.abscissa() == x.name) {
                overlay.add_points(figure, dataset, quantity, &dataset.label, dataset.sheet.points(x, &column));
            }
        }
    }

    fn history(&self, title: &str, label: &str, columns: &[LabelledColumn]) -> Figure {
        let mut figure = self.empty_figure(title, Axis::linear("time"), Axis::linear(label));
        self.fill(&mut figure, |run| run.history.clone(), history::TIME, columns);
        figure
    }

    fn spectrum(&self, title: &str, table: fn(&Run) -> Table) -> Figure {
        let mut figure = self.empty_figure(title, wavenumber_axis(), Axis::log("Eθ(k)"));
        self.fill(&mut figure, table, spectra::K, &[(scalars::SPECTRUM, "")]);
        figure
    }

    fn profile(&self, title: &str, x: Axis, y: Axis, columns: &[LabelledColumn]) -> Figure {
        let mut figure = self.empty_figure(title, x, y);
        self.fill(&mut figure, |run| run.profiles.clone(), self.overlay.height(), columns);
        shaded(figure, self.overlay)
    }

    fn in_a_box(&self) -> Vec<Figure> {
        let variances = [(scalars::VARIANCE, "resolved"), (scalars::SUBGRID_VARIANCE, "subgrid")];
        let terms = [
            (scalars::SUBGRID_DISSIPATION, "subgrid dissipation"),
            (scalars::DISSIPATION, "molecular dissipation"),
            (scalars::PRODUCTION, "production"),
        ];
        vec![
            self.spectrum("time-averaged spectrum", |run| run.mean_spectrum.clone()),
            self.spectrum("last spectrum", last_spectrum),
            self.history("variance", "⟨θ′²⟩", &variances),
            self.history("budget of the variance", "rate", &terms),
        ]
    }

    fn in_a_channel(&self) -> Vec<Figure> {
        let intensities = [(scalars::RMS, "resolved plus subgrid"), (scalars::RESOLVED_RMS, "resolved")];
        let fluxes = [(scalars::FLUX, "resolved plus subgrid"), (scalars::RESOLVED_FLUX, "resolved")];
        vec![
            self.profile("mean", log_heights(self.overlay), Axis::linear("θ⁺").from(0.0), &[(scalars::PLUS, "")]),
            self.profile(
                "intensity",
                heights(self.overlay),
                Axis::linear(&self.overlay.in_units("rms⁺")).from(0.0),
                &intensities,
            ),
            self.profile(
                "wall-normal flux",
                heights(self.overlay),
                Axis::linear("⟨w′θ′⟩ over the flux into the wall"),
                &fluxes,
            ),
            self.history("volume mean", "⟨θ⟩", &[(scalars::MEAN, "")]),
        ]
    }
}

/// The runs of the overlay are all boxes, or all channels.
pub fn figures(overlay: &Overlay) -> Vec<Figure> {
    let is_channel = overlay.runs[0].spec.is_channel();
    let mut figures = Vec::new();
    for scalar in names(overlay.runs.iter().copied()) {
        let painter = ScalarPainter { overlay, scalar };
        figures.extend(if is_channel { painter.in_a_channel() } else { painter.in_a_box() });
    }
    figures
}
