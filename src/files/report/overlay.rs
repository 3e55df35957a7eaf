//! The runs and reference data of a report, and the colours that tell them apart.

use super::plot::{Figure, Mark, Series};
use crate::engine::measurement::{Measurement, profiles};
use crate::files::reference::Dataset;
use crate::files::results::Run;

/// The palette of Okabe & Ito (2008), which the colour-blind can tell apart, without its faint yellow.
const COLOURS: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
/// Beyond this many groups, colour runs along a ramp that also varies in lightness.
const MOST_NAMED: usize = 21;
const RAMP: [[f64; 3]; 3] = [[50.0, 20.0, 100.0], [30.0, 145.0, 140.0], [225.0, 190.0, 30.0]];
/// How many groups along the ramp the legend names.
const NAMED_ON_RAMP: usize = 6;
pub const INK: &str = "#333333";
const DOTTED: Mark = Mark::Line(2);

/// The colour at `share` of the way along evenly spaced stops.
pub fn blend(stops: &[[f64; 3]; 3], share: f64) -> [u8; 3] {
    let stop = if share < 0.5 { 0 } else { 1 };
    let beyond = if share < 0.5 { 2.0 * share.max(0.0) } else { 2.0 * share.min(1.0) - 1.0 };
    let from = stops[stop];
    let to = stops[stop + 1];
    std::array::from_fn(|part| (from[part] + beyond * (to[part] - from[part])).round() as u8)
}

/// A colour as SVG spells it.
pub fn hexadecimal([red, green, blue]: [u8; 3]) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// The colour and dashes of one of `count` groups, and whether the legend names it.
pub fn style(index: usize, count: usize) -> (String, usize, bool) {
    if count <= MOST_NAMED {
        return (COLOURS[index % COLOURS.len()].to_owned(), index / COLOURS.len(), true);
    }
    let last = count - 1;
    let colour = hexadecimal(blend(&RAMP, index as f64 / last as f64));
    let is_named = (0..NAMED_ON_RAMP).any(|stop| stop * last / (NAMED_ON_RAMP - 1) == index);
    (colour, 0, is_named)
}

/// Draws several runs into the same figures. A figure may show several quantities, which are numbered from 0.
pub struct Overlay<'a> {
    pub runs: Vec<&'a Run>,
    pub references: &'a [Dataset],
    /// The groups of the runs, each once.
    groups: Vec<&'a str>,
    /// For each run that is a pool, the edges of its band.
    bands: Vec<Option<[Run; 2]>>,
}

impl<'a> Overlay<'a> {
    pub fn new(runs: Vec<&'a Run>, references: &'a [Dataset]) -> Self {
        let mut groups = Vec::new();
        for &run in &runs {
            if !groups.contains(&run.group.as_str()) {
                groups.push(run.group.as_str());
            }
        }
        let has_room_for_bands = runs.len() <= MOST_NAMED;
        let bands = runs.iter().map(|run| if has_room_for_bands { run.band() } else { None }).collect();
        Self { runs, references, groups, bands }
    }

    /// With one group, colour tells the quantities of a figure apart. With more, it tells the groups.
    pub fn is_single(&self) -> bool {
        self.groups.len() == 1
    }

    /// The column against which a channel's profiles are drawn. It is z⁺ where each run's rise from one wall.
    pub fn height(&self) -> Measurement {
        let rises_from_a_wall =
            |run: &&Run| run.spec.has_wall_units() && (run.spec.solver.is_plain_channel() || run.spec.folds_halves());
        if self.runs.iter().all(rises_from_a_wall) { profiles::Z_PLUS } else { profiles::Z }
    }

    /// A label without the mark of wall units, unless some run has those.
    pub fn in_units(&self, label: &str) -> String {
        let has_wall_units = self.runs.iter().any(|run| run.spec.has_wall_units());
        if has_wall_units { label.to_owned() } else { label.replace('⁺', "") }
    }

    /// Whether each group has a colour of its own, which leaves the dashes to tell quantities apart.
    pub fn has_free_dashes(&self) -> bool {
        self.groups.len() <= COLOURS.len()
    }

    /// All of a figure's quantities for one group, and only the first for several, whose curves would crowd it.
    pub fn uncrowded<'q, Quantity>(&self, quantities: &'q [Quantity]) -> &'q [Quantity] {
        if self.is_single() { quantities } else { &quantities[..1] }
    }

    /// The line of one quantity of a run, as yet without points.
    fn line(&self, figure: &Figure, run: &Run, quantity: usize, name: &str) -> Series {
        if self.is_single() {
            let (colour, dashes, _) = style(quantity, 1);
            let label = if name.is_empty() { &run.group } else { name };
            return Series::new(label, &colour, Mark::Line(dashes), Vec::new());
        }
        let group = self.groups.iter().position(|group| *group == run.group).unwrap_or(0);
        let (colour, group_dashes, is_named) = style(group, self.groups.len());
        let dashes = if self.has_free_dashes() { quantity } else { group_dashes };
        let label = if is_named && !figure.names(&run.group) { run.group.as_str() } else { "" };
        Series::new(label, &colour, Mark::Line(dashes), Vec::new())
    }

    /// Adds the `line` of each run that has `points`, and returns whether any has.
    fn add_lines(
        &self,
        figure: &mut Figure,
        line: impl Fn(&Figure, &Run) -> Series,
        points: impl Fn(&Run) -> Vec<[f64; 2]>,
    ) -> bool {
        let mut has_added = false;
        for (run, edges) in self.runs.iter().zip(&self.bands) {
            let mut series = Series { points: points(run), ..line(figure, run) };
            if series.points.is_empty() {
                continue;
            }
            series.band = edges.as_ref().map(|[lower, upper]| [points(lower), points(upper)]);
            figure.series.push(series);
            has_added = true;
        }
        has_added
    }

    /// Adds a curve of one quantity for each run.
    pub fn add_curves(&self, figure: &mut Figure, quantity: usize, name: &str, points: impl Fn(&Run) -> Vec<[f64; 2]>) {
        let has_added = self.add_lines(figure, |figure, run| self.line(figure, run, quantity, name), points);
        // Where dashes tell the quantities apart, the legend needs a key to them.
        if has_added && !name.is_empty() && !self.is_single() && self.has_free_dashes() {
            figure.series.push(Series::new(name, INK, Mark::Line(quantity), Vec::new()));
        }
    }

    /// Adds a dotted curve for each run in the colour of a quantity, with one key for them all.
    pub fn add_dotted(&self, figure: &mut Figure, quantity: usize, name: &str, points: impl Fn(&Run) -> Vec<[f64; 2]>) {
        let dotted = |figure: &Figure, run: &Run| Series {
            label: String::new(),
            mark: DOTTED,
            ..self.line(figure, run, quantity, name)
        };
        if self.add_lines(figure, dotted, points) && !name.is_empty() {
            figure.series.push(Series::new(name, INK, DOTTED, Vec::new()));
        }
    }

    /// Adds points from one of the references beside a quantity.
    pub fn add_points(&self, figure: &mut Figure, from: &Dataset, quantity: usize, label: &str, points: Vec<[f64; 2]>) {
        if points.is_empty() {
            return;
        }
        let reference = self.references.iter().position(|dataset| std::ptr::eq(dataset, from));
        let shape = figure.series.iter().filter(|series| matches!(series.mark, Mark::Points(_))).count();
        let colour = if self.is_single() { COLOURS[quantity % COLOURS.len()] } else { INK };
        figure.series.push(Series { reference, ..Series::new(label, colour, Mark::Points(shape), points) });
    }

    /// Adds `y` against `x` from each reference that has them, beside a quantity.
    pub fn add_references(&self, figure: &mut Figure, quantity: usize, name: &str, x: Measurement, y: Measurement) {
        for dataset in self.references {
            let label = if name.is_empty() { dataset.label.clone() } else { format!("{name}, {}", dataset.label) };
            self.add_points(figure, dataset, quantity, &label, dataset.sheet.points(x, y));
        }
    }
}
