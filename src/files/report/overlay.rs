//! The runs and reference data of a report, and the colours that tell them apart.

use super::plot::{Figure, Mark, Series};
use crate::files::reference::Dataset;
use crate::files::results::Run;

/// The palette of Okabe & Ito (2008), which the colour-blind can tell apart, without its faint yellow.
const COLOURS: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
/// Beyond this many groups, colour runs along a ramp that also varies in lightness.
const MOST_NAMED: usize = 21;
const RAMP: [[f64; 3]; 3] = [[50.0, 20.0, 100.0], [30.0, 145.0, 140.0], [225.0, 190.0, 30.0]];
pub const INK: &str = "#333333";

/// The colour at `share` of the way along evenly spaced stops.
pub fn blend(stops: &[[f64; 3]; 3], share: f64) -> [u8; 3] {
    let (first, rest) = if share < 0.5 { (0, 2.0 * share.max(0.0)) } else { (1, 2.0 * share.min(1.0) - 1.0) };
    [0, 1, 2].map(|part| (stops[first][part] + rest * (stops[first + 1][part] - stops[first][part])).round() as u8)
}

/// The colour and dashes of one of `count` groups, and whether the legend names it.
pub fn style(index: usize, count: usize) -> (String, usize, bool) {
    if count <= MOST_NAMED {
        return (COLOURS[index % COLOURS.len()].to_owned(), index / COLOURS.len(), true);
    }
    let [red, green, blue] = blend(&RAMP, index as f64 / (count - 1) as f64);
    (format!("#{red:02x}{green:02x}{blue:02x}"), 0, (0..6).any(|stop| stop * (count - 1) / 5 == index))
}

pub struct Overlay<'a> {
    pub runs: Vec<&'a Run>,
    pub references: &'a [Dataset],
    /// For each run that is a pool, the edges of its band.
    bands: Vec<Option<[Run; 2]>>,
}

impl<'a> Overlay<'a> {
    pub fn new(runs: Vec<&'a Run>, references: &'a [Dataset]) -> Self {
        let bands = runs.iter().map(|run| if runs.len() <= MOST_NAMED { run.band() } else { None }).collect();
        Self { runs, references, bands }
    }

    fn groups(&self) -> Vec<&str> {
        let mut groups = Vec::new();
        self.runs
            .iter()
            .for_each(|run| groups.extend((!groups.contains(&run.group.as_str())).then_some(run.group.as_str())));
        groups
    }

    /// With one group, colour tells the quantities of a figure apart. With more, it tells the groups.
    pub fn is_single(&self) -> bool {
        self.groups().len() == 1
    }

    /// Whether each group has a colour of its own, which leaves the dashes to tell quantities apart.
    pub fn has_free_dashes(&self) -> bool {
        self.groups().len() <= COLOURS.len()
    }

    /// Adds a curve for each run, as quantity `index` of the figure. `secondary` ones are dotted and unnamed.
    pub fn add(
        &self,
        figure: &mut Figure,
        (index, name): (usize, &str),
        secondary: bool,
        points: impl Fn(&Run) -> Vec<[f64; 2]>,
    ) {
        let (groups, before) = (self.groups(), figure.series.len());
        for (run, band) in self.runs.iter().zip(&self.bands) {
            let group = groups.iter().position(|group| *group == run.group).unwrap_or(0);
            let (colour, dash, named) = if groups.len() == 1 { style(index, 1) } else { style(group, groups.len()) };
            let label = if groups.len() == 1 && !name.is_empty() { name } else { &run.group };
            let dash = if groups.len() == 1 || groups.len() > COLOURS.len() { dash } else { index };
            let (label, dash) = if secondary {
                ("", 2)
            } else {
                (if named && (groups.len() == 1 || !figure.names(label)) { label } else { "" }, dash)
            };
            figure.series.extend(Some(points(run)).filter(|points| !points.is_empty()).map(|own| Series {
                band: band.as_ref().map(|edges| edges.each_ref().map(&points)),
                ..Series::new(label, &colour, Mark::Line(dash), own)
            }));
        }
        let needs_key = secondary || (2..=COLOURS.len()).contains(&groups.len());
        if needs_key && !name.is_empty() && figure.series.len() > before {
            figure.series.push(Series::new(name, INK, Mark::Line(if secondary { 2 } else { index }), Vec::new()));
        }
    }

    /// Adds points from one of the references beside quantity `index`.
    pub fn add_points(
        &self,
        figure: &mut Figure,
        from: &Dataset,
        (index, label): (usize, &str),
        points: Vec<[f64; 2]>,
    ) {
        let reference = self.references.iter().position(|dataset| std::ptr::eq(dataset, from));
        let shape = figure.series.iter().filter(|series| matches!(series.mark, Mark::Points(_))).count();
        let colour = if self.is_single() { style(index, 1).0 } else { INK.to_owned() };
        let series = Series { reference, ..Series::new(label, &colour, Mark::Points(shape), points) };
        figure.series.extend((!series.points.is_empty()).then_some(series));
    }

    /// Adds the references' column of this name, as quantity `index`.
    pub fn add_references(&self, figure: &mut Figure, (index, name): (usize, &str), [x, y]: [&str; 2]) {
        for dataset in self.references {
            let label = if name.is_empty() { dataset.label.clone() } else { format!("{name}, {}", dataset.label) };
            self.add_points(figure, dataset, (index, &label), dataset.sheet.points(x, y));
        }
    }
}
