//! A figure and the series in it, which `svg` draws.

mod svg;

use super::axis::Axis;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    /// A line with the dashes of this index.
    Line(usize),
    /// Hollow markers of the shape with this index.
    Points(usize),
    /// Filled markers with error bars.
    Means,
}

#[derive(Clone, Debug)]
pub struct Series {
    /// Empty for none in the legend.
    pub label: String,
    pub colour: String,
    pub mark: Mark,
    pub points: Vec<[f64; 2]>,
    /// Half the length of each point's error bar. It is empty for no bars.
    pub errors: Vec<f64>,
    /// The lower and the upper edge of a shaded band.
    pub band: Option<[Vec<[f64; 2]>; 2]>,
    /// The index of the reference data that it shows. The axes need make no room for those.
    pub reference: Option<usize>,
}

impl Series {
    pub fn new(label: impl Into<String>, colour: &str, mark: Mark, points: Vec<[f64; 2]>) -> Self {
        Self {
            label: label.into(),
            colour: colour.to_owned(),
            mark,
            points,
            errors: Vec::new(),
            band: None,
            reference: None,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Figure {
    pub title: String,
    pub caption: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    /// A picture that fills the plotting area, as a data URL, with its height over its width.
    pub image: Option<(String, f64)>,
    /// The x up to which the plotting area is shaded, and what that means.
    pub shaded: Option<(f64, &'static str)>,
}

impl Figure {
    pub fn new(title: &str, caption: &str, x: Axis, y: Axis) -> Self {
        Self { title: title.to_owned(), caption: caption.to_owned(), x, y, ..Self::default() }
    }

    /// Whether the legend has this entry.
    pub fn names(&self, label: &str) -> bool {
        self.series.iter().any(|series| series.label == label)
    }

    fn shows(&self, [x, y]: [f64; 2]) -> bool {
        self.x.admits(x) && self.y.admits(y)
    }

    /// Whether it has nothing to show but reference data.
    pub fn is_empty(&self) -> bool {
        let has_points = |series: &Series| series.points.iter().any(|&point| self.shows(point));
        self.image.is_none() && !self.results().any(has_points)
    }

    /// The series that are no reference data.
    fn results(&self) -> impl Iterator<Item = &Series> {
        self.series.iter().filter(|series| series.reference.is_none())
    }

    /// The figure as a self-contained picture.
    pub fn svg(&self) -> String {
        svg::draw(self)
    }
}
