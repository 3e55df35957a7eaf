//! The figures of the scalars, in a box and in a channel.

use super::axis::Axis;
use super::channel_figures::heights;
use super::overlay::Overlay;
use super::plot::Figure;
use super::wall_figures::shaded;
use crate::engine::measurement::Measurement;
use crate::engine::measurement::scalars::*;
use crate::engine::results::Table;
use crate::files::results::Run;

/// The most scalars that get figures, where runs differ in theirs.
const MOST_NAMES: usize = 8;

/// The scalars that any of these runs has.
pub fn names<'a>(runs: impl IntoIterator<Item = &'a Run>) -> Vec<&'a str> {
    let all = runs.into_iter().flat_map(|run| &run.spec.scalars).map(|scalar| scalar.name.as_str());
    all.collect::<std::collections::BTreeSet<_>>().into_iter().take(MOST_NAMES).collect()
}

/// One scalar of the runs.
struct Drawing<'a> {
    overlay: &'a Overlay<'a>,
    name: &'a str,
}

impl Drawing<'_> {
    /// A figure of some of its columns against `x`. Among several runs only the first is shown.
    fn figure(
        &self,
        title: &str,
        (x, axes): (&str, [Axis; 2]),
        sheet: impl Fn(&Run) -> Table,
        columns: &[(Measurement, &str)],
    ) -> Figure {
        let [x_axis, y_axis] = axes;
        let mut figure = Figure::new(&format!("{}: {title}", self.name), "", x_axis, y_axis);
        for (index, (column, label)) in
            columns.iter().enumerate().take(if self.overlay.is_single() { usize::MAX } else { 1 })
        {
            let column = column.of(self.name);
            let points = |sheet: &Table| if sheet.has(&column) { sheet.points(x, &column) } else { Vec::new() };
            self.overlay.add(&mut figure, (index, label), false, |run| points(&sheet(run)));
            for dataset in self.overlay.references.iter().filter(|dataset| dataset.abscissa() == x) {
                self.overlay.add_points(&mut figure, dataset, (index, &dataset.label), points(&dataset.sheet));
            }
        }
        figure
    }

    fn history(&self, title: &str, label: &str, columns: &[(Measurement, &str)]) -> Figure {
        self.figure(title, ("time", [Axis::linear("time"), Axis::linear(label)]), |run| run.history.clone(), columns)
    }

    fn in_a_box(&self) -> Vec<Figure> {
        let spectrum = |title: &str, sheet: &dyn Fn(&Run) -> Table| {
            self.figure(title, ("k", [Axis::log("wavenumber k"), Axis::log("Eθ(k)")]), sheet, &[(SPECTRUM, "")])
        };
        let last = |run: &Run| run.spectra.rows_where("time", run.spectra.last("time"));
        let terms = [
            (SUBGRID_DISSIPATION, "subgrid dissipation"),
            (DISSIPATION, "molecular dissipation"),
            (PRODUCTION, "production"),
        ];
        vec![
            spectrum("time-averaged spectrum", &|run| run.mean_spectrum.clone()),
            spectrum("last spectrum", &last),
            self.history("variance", "⟨θ′²⟩", &[(VARIANCE, "resolved"), (SUBGRID_VARIANCE, "subgrid")]),
            self.history("budget of the variance", "rate", &terms),
        ]
    }

    fn in_a_channel(&self) -> Vec<Figure> {
        let profile = |title: &str, axes: [Axis; 2], columns: &[(Measurement, &str)]| {
            shaded(self.figure(title, ("z_plus", axes), |run| run.profiles.clone(), columns), self.overlay)
        };
        let (height, both) =
            (|| heights(self.overlay, false), |whole, part| [(whole, "resolved plus subgrid"), (part, "resolved")]);
        vec![
            profile("mean", [heights(self.overlay, true), Axis::linear("θ⁺").from(0.0)], &[(PLUS, "")]),
            profile("intensity", [height(), Axis::linear("rms⁺").from(0.0)], &both(RMS, RESOLVED_RMS)),
            profile("wall-normal flux", [height(), Axis::linear("⟨w′θ′⟩⁺")], &both(FLUX, RESOLVED_FLUX)),
            self.history("volume mean", "⟨θ⟩", &[(MEAN, "")]),
        ]
    }
}

/// The runs of the overlay are all boxes, or all channels.
pub fn figures(overlay: &Overlay) -> Vec<Figure> {
    let draw = |name| {
        let drawing = Drawing { overlay, name };
        if overlay.runs[0].spec.is_channel() { drawing.in_a_channel() } else { drawing.in_a_box() }
    };
    names(overlay.runs.iter().copied()).into_iter().flat_map(draw).collect()
}
