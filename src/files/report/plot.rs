//! Draws one figure as self-contained SVG.

use std::fmt::Write;

use super::axis::{Axis, Scale};
use crate::case::syntax::text::escape;

const WIDTH: f64 = 560.0;
/// The left, top, right and bottom edges of the plotting area.
const FRAME: [f64; 4] = [72.0, 34.0, 544.0, 330.0];
const LEGEND_ROW: f64 = 17.0;
const MOST_POINTS: usize = 600;
const DASHES: [&str; 6] = ["none", "7 3", "2 2.5", "9 3 2 3", "4 4", "12 3"];
/// A circle, a square, a triangle and a diamond, from their centres.
const MARKERS: [&str; 4] =
    ["m-3.2 0a3.2 3.2 0 1 0 6.4 0a3.2 3.2 0 1 0-6.4 0", "m-3-3h6v6h-6z", "m0-4l3.7 6.6h-7.4z", "m0-4l4 4l-4 4l-4-4z"];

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

fn shorten(text: &str, letters: usize) -> String {
    if text.chars().count() > letters {
        text.chars().take(letters - 1).chain(['…']).collect()
    } else {
        text.to_owned()
    }
}

/// Evenly spaced ones, about `most` of them, and the last.
fn thinned<T>(all: &[T], most: usize) -> impl DoubleEndedIterator<Item = &T> {
    let stride = all.len().div_ceil(most).max(1);
    all.iter().enumerate().filter(move |(index, _)| index % stride == 0 || index + 1 == all.len()).map(|(_, own)| own)
}

fn draw(svg: &mut String, series: &Series, places: &[[f64; 2]], bars: &[[f64; 3]]) {
    let colour = &series.colour;
    let (path, paint): (String, String) = match series.mark {
        Mark::Line(dash) if places.len() > 1 => {
            let steps = places.iter().map(|[x, y]| format!("{x:.1} {y:.1} ")).collect::<String>();
            (
                format!("M{steps}"),
                format!(r#"fill="none" stroke-width="1.7" stroke-dasharray="{}""#, DASHES[dash % DASHES.len()]),
            )
        }
        mark => {
            let (shape, fill) = if let Mark::Points(shape) = mark { (shape, "none") } else { (0, colour.as_str()) };
            let markers = places.iter().map(|[x, y]| format!("M{x:.1} {y:.1}{}", MARKERS[shape % MARKERS.len()]));
            let bars = bars.iter().map(|[x, low, high]| format!("M{x:.1} {low:.1}m-3 0h6m-3 0V{high:.1}m-3 0h6"));
            (markers.chain(bars).collect(), format!(r#"fill="{fill}" stroke-width="1.1""#))
        }
    };
    let _ = write!(svg, r#"<path d="{path}" stroke="{colour}" {paint}/>"#);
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

    pub fn is_empty(&self) -> bool {
        self.image.is_none()
            && !self
                .series
                .iter()
                .any(|series| series.reference.is_none() && series.points.iter().any(|&point| self.shows(point)))
    }

    fn scales(&self, frame: [f64; 4]) -> [Scale; 2] {
        let points = |series: &Series| -> Vec<[f64; 2]> {
            let error =
                |index: usize| series.errors.get(index).copied().filter(|error| error.is_finite()).unwrap_or(0.0);
            let ends = series
                .points
                .iter()
                .enumerate()
                .flat_map(|(index, &[x, y])| [[x, y - error(index)], [x, y + error(index)]]);
            ends.filter(|&point| self.shows(point)).collect()
        };
        let own = self.series.iter().filter(|series| series.reference.is_none()).flat_map(points);
        let x = self.x.scale(own.map(|point| point[0]), [frame[0], frame[2]]);
        let visible = self.series.iter().flat_map(points).filter(|point| x.contains(point[0]));
        let y = self.y.scale(visible.map(|point| point[1]), [frame[3], frame[1]]);
        [x, y]
    }

    fn draw_axes(&self, svg: &mut String, [x, y]: &[Scale; 2], [left, top, right, bottom]: [f64; 4]) -> f64 {
        let slanted = !self.x.categories.is_empty()
            && x.ticks.iter().map(|(_, label)| label.chars().count() + 2).sum::<usize>() > 66;
        for (value, label) in &x.ticks {
            let (at, label) = (x.place(*value), escape(&shorten(label, 24)));
            let _ = write!(svg, r##"<path d="M{at:.1} {top}V{bottom}" stroke="#e6e6e6"/>"##);
            let (anchor, angle) = if slanted { ("end", -40) } else { ("middle", 0) };
            let _ = write!(
                svg,
                r#"<text transform="translate({at:.1} {}) rotate({angle})" text-anchor="{anchor}">{label}</text>"#,
                bottom + 16.0
            );
        }
        for (value, label) in &y.ticks {
            let at = y.place(*value);
            let _ = write!(svg, r##"<path d="M{left} {at:.1}H{right}" stroke="#e6e6e6"/>"##);
            let _ = write!(
                svg,
                r#"<text x="{}" y="{:.1}" text-anchor="end">{}</text>"#,
                left - 6.0,
                at + 4.0,
                escape(label)
            );
        }
        let below = bottom + if slanted { 100.0 } else { 36.0 };
        let _ = write!(
            svg,
            r#"<text x="{}" y="{below}" text-anchor="middle" font-size="13">{}</text>"#,
            (left + right) / 2.0,
            escape(&self.x.label)
        );
        let (across, middle) = (left - 56.0, (top + bottom) / 2.0);
        let _ = write!(
            svg,
            r#"<text transform="translate({across} {middle}) rotate(-90)" text-anchor="middle" font-size="13">{}</text>"#,
            escape(&self.y.label)
        );
        below
    }

    /// On a logarithmic axis, an edge below zero runs along the bottom.
    fn draw_band(&self, svg: &mut String, [x, y]: &[Scale; 2], [lower, upper]: &[Vec<[f64; 2]>; 2], colour: &str) {
        let outline = thinned(lower, MOST_POINTS)
            .chain(thinned(upper, MOST_POINTS).rev())
            .filter(|point| self.x.admits(point[0]));
        let height = |value: f64| if self.y.admits(value) { y.place(value) } else { FRAME[3] };
        let steps: String = outline.map(|point| format!("{:.1} {:.1} ", x.place(point[0]), height(point[1]))).collect();
        if !steps.is_empty() {
            let _ = write!(svg, r#"<path class="band" d="M{steps}z" fill="{colour}" fill-opacity="0.22"/>"#);
        }
    }

    /// Each entry once, flowing in rows below `top`. Returns the height used.
    fn draw_legend(&self, svg: &mut String, top: f64) -> f64 {
        let (mut seen, mut x, mut y) = (Vec::new(), 20.0, top + LEGEND_ROW + 4.0);
        for series in self.series.iter().filter(|series| !series.label.is_empty()) {
            if seen.contains(&&series.label) {
                continue;
            }
            seen.push(&series.label);
            let label = shorten(&series.label, 76);
            let width = 44.0 + 6.3 * label.chars().count() as f64;
            if x > 20.0 && x + width > WIDTH {
                (x, y) = (20.0, y + LEGEND_ROW);
            }
            let sample = if matches!(series.mark, Mark::Line(_)) {
                vec![[x, y - 4.0], [x + 24.0, y - 4.0]]
            } else {
                vec![[x + 12.0, y - 4.0]]
            };
            draw(svg, series, &sample, &[]);
            let _ = write!(svg, r#"<text x="{:.1}" y="{y}">{}</text>"#, x + 29.0, escape(&label));
            x += width;
        }
        if seen.is_empty() { top + 10.0 } else { y + 10.0 }
    }

    pub fn svg(&self) -> String {
        let [mut left, top, mut right, mut bottom] = FRAME;
        if let Some((_, aspect)) = &self.image {
            let width = (right - left).min((bottom - top) / aspect.clamp(0.2, 5.0));
            (left, right) = ((left + right - width) / 2.0, (left + right + width) / 2.0);
            bottom = top + width * aspect.clamp(0.2, 5.0);
        }
        let (mut body, scales, (width, height)) =
            (String::new(), self.scales([left, top, right, bottom]), (right - left, bottom - top));
        let below = self.draw_axes(&mut body, &scales, [left, top, right, bottom]);
        let area = format!(r#"x="{left}" y="{top}" width="{width}" height="{height}""#);
        if let Some((url, _)) = &self.image {
            let _ = write!(body, r#"<image {area} preserveAspectRatio="none" href="{url}"/>"#);
        }
        // A nested picture clips what lies outside it.
        let _ = write!(body, r#"<svg {area} viewBox="{left} {top} {width} {height}">"#);
        let [x, y] = &scales;
        let shaded = self.shaded.filter(|(edge, _)| self.x.admits(*edge));
        if let Some((edge, _)) = shaded {
            let across = (x.place(edge) - left).clamp(0.0, width);
            let _ = write!(
                body,
                r##"<rect x="{left}" y="{top}" width="{across:.1}" height="{height}" fill="#000" fill-opacity="0.07"/>"##
            );
        }
        for series in &self.series {
            let shown: Vec<[f64; 2]> = series.points.iter().copied().filter(|&point| self.shows(point)).collect();
            let most = if matches!(series.mark, Mark::Points(_)) { 90 } else { MOST_POINTS };
            let places: Vec<[f64; 2]> =
                thinned(&shown, most).map(|point| [x.place(point[0]), y.place(point[1])]).collect();
            series.band.iter().for_each(|edges| self.draw_band(&mut body, &scales, edges, &series.colour));
            let bars = thinned(&series.points, most)
                .zip(thinned(&series.errors, most))
                .filter(|(point, error)| error.is_finite() && self.shows([point[0], point[1] - **error]));
            let bars: Vec<[f64; 3]> = bars
                .map(|(point, error)| [x.place(point[0]), y.place(point[1] - error), y.place(point[1] + error)])
                .collect();
            if !places.is_empty() {
                draw(&mut body, series, &places, &bars);
            }
        }
        let _ = write!(body, r##"</svg><rect {area} fill="none" stroke="#444"/>"##);
        if let Some((_, label)) = shaded {
            // Above the frame, where no curve crosses it.
            let _ = write!(body, r##"<text x="{left}" y="{}" font-size="10" fill="#555">{label}</text>"##, top - 3.0);
        }
        let (total, title) = (self.draw_legend(&mut body, below), escape(&shorten(&self.title, 70)));
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {total}" role="img" aria-label="{title}" font-family="sans-serif" font-size="12" fill="#222"><rect width="100%" height="100%" fill="#fff"/><text x="{}" y="20" text-anchor="middle" font-size="14" font-weight="bold">{title}</text>{body}</svg>"##,
            (FRAME[0] + FRAME[2]) / 2.0
        )
    }
}
