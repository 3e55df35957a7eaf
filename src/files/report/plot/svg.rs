//! Draws one figure as self-contained SVG. Lengths are in pixels, and y runs downwards.

use super::{Figure, Mark, Series};
use crate::case::syntax::text::escape;
use crate::files::report::axis::FittedAxis;

const WIDTH: f64 = 560.0;
/// The plotting area, unless a picture gives it another shape.
const FULL_AREA: PlotArea = PlotArea { left: 72.0, top: 34.0, right: 544.0, bottom: 330.0 };
/// The bounds of that shape's height over its width.
const LEAST_ASPECT: f64 = 0.2;
const MOST_ASPECT: f64 = 5.0;

/// The letters at which texts are cut short.
const LONGEST_TITLE: usize = 70;
const LONGEST_TICK_LABEL: usize = 24;
const LONGEST_LEGEND_LABEL: usize = 76;
/// The letters that fit side by side below the plotting area.
const LETTERS_ALONG_X: usize = 66;

const LEGEND_LEFT: f64 = 20.0;
const LEGEND_ROW: f64 = 17.0;
/// The length of the line that shows an entry's style.
const LEGEND_SAMPLE: f64 = 24.0;
/// An entry's width is that of its letters, and this for its sample and the gaps.
const LEGEND_ENTRY: f64 = 44.0;
const LETTER_WIDTH: f64 = 6.3;

/// A series with more points is thinned.
const MOST_POINTS: usize = 600;
const MOST_HOLLOW_MARKERS: usize = 90;
const DASHES: [&str; 6] = ["none", "7 3", "2 2.5", "9 3 2 3", "4 4", "12 3"];
/// A circle, a square, a triangle and a diamond, from their centres.
const MARKERS: [&str; 4] =
    ["m-3.2 0a3.2 3.2 0 1 0 6.4 0a3.2 3.2 0 1 0-6.4 0", "m-3-3h6v6h-6z", "m0-4l3.7 6.6h-7.4z", "m0-4l4 4l-4 4l-4-4z"];

pub fn draw(figure: &Figure) -> String {
    let mut canvas = Canvas::new(figure);
    let has_slanted_ticks = canvas.needs_slanted_ticks();
    let x_label_baseline = canvas.area.bottom + if has_slanted_ticks { 100.0 } else { 36.0 };

    canvas.draw_x_ticks(has_slanted_ticks);
    canvas.draw_y_ticks();
    canvas.draw_axis_labels(x_label_baseline);
    canvas.draw_plotting_area();
    let height = canvas.draw_legend(x_label_baseline);
    document(&figure.title, &canvas.svg, height)
}

/// The whole picture: a white ground, the title and the `body`.
fn document(title: &str, body: &str, height: f64) -> String {
    let title = escape(&shortened(title, LONGEST_TITLE));
    let middle = FULL_AREA.middle_x();
    let mut svg = format!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" role="img" "#);
    svg += &format!(r##"aria-label="{title}" font-family="sans-serif" font-size="12" fill="#222">"##);
    svg += r##"<rect width="100%" height="100%" fill="#fff"/>"##;
    svg += &format!(r#"<text x="{middle}" y="20" text-anchor="middle" font-size="14" font-weight="bold">"#);
    svg += &format!("{title}</text>{body}</svg>");
    svg
}

#[derive(Clone, Copy)]
struct PlotArea {
    left: f64,
    top: f64,
    right: f64,
    bottom: f64,
}

impl PlotArea {
    fn width(self) -> f64 {
        self.right - self.left
    }

    fn height(self) -> f64 {
        self.bottom - self.top
    }

    fn middle_x(self) -> f64 {
        (self.left + self.right) / 2.0
    }

    /// The largest area within it that has this height over its width. It stands at the top, in the middle.
    fn with_aspect(self, aspect: f64) -> Self {
        let aspect = aspect.clamp(LEAST_ASPECT, MOST_ASPECT);
        let width = self.width().min(self.height() / aspect);
        Self {
            left: (self.left + self.right - width) / 2.0,
            top: self.top,
            right: (self.left + self.right + width) / 2.0,
            bottom: self.top + width * aspect,
        }
    }
}

struct ErrorBar {
    x: f64,
    lower_y: f64,
    upper_y: f64,
}

fn shortened(text: &str, most_letters: usize) -> String {
    if text.chars().count() <= most_letters {
        return text.to_owned();
    }
    let head: String = text.chars().take(most_letters - 1).collect();
    head + "…"
}

/// Evenly spaced ones, about `most` of them, and the last.
fn thinned<T: Copy>(all: &[T], most: usize) -> Vec<T> {
    let stride = all.len().div_ceil(most).max(1);
    let kept = (0..all.len()).filter(|index| index % stride == 0 || index + 1 == all.len());
    kept.map(|index| all[index]).collect()
}

/// The points of a series that the axes must hold. Those with an error bar count by its two ends.
fn extremes(figure: &Figure, series: &Series) -> Vec<[f64; 2]> {
    let mut ends = Vec::new();
    for (index, &[x, y]) in series.points.iter().enumerate() {
        let error = match series.errors.get(index) {
            Some(&error) if error.is_finite() => error,
            _ => 0.0,
        };
        ends.push([x, y - error]);
        ends.push([x, y + error]);
    }
    ends.retain(|&point| figure.shows(point));
    ends
}

/// The coordinates of a path through these pixels.
fn steps(pixels: &[[f64; 2]]) -> String {
    pixels.iter().map(|[x, y]| format!("{x:.1} {y:.1} ")).collect()
}

/// A series at these pixels, as one path. A line of one point is shown as a filled marker.
fn path(series: &Series, pixels: &[[f64; 2]], bars: &[ErrorBar]) -> String {
    let colour = series.colour.as_str();
    if let Mark::Line(style) = series.mark
        && pixels.len() > 1
    {
        let dashes = DASHES[style % DASHES.len()];
        let paint = format!(r#"stroke="{colour}" fill="none" stroke-width="1.7" stroke-dasharray="{dashes}""#);
        return format!(r#"<path d="M{}" {paint}/>"#, steps(pixels));
    }
    let (marker, fill) = match series.mark {
        Mark::Points(shape) => (MARKERS[shape % MARKERS.len()], "none"),
        Mark::Line(_) | Mark::Means => (MARKERS[0], colour),
    };
    let mut outline = String::new();
    for [x, y] in pixels {
        outline += &format!("M{x:.1} {y:.1}{marker}");
    }
    for ErrorBar { x, lower_y, upper_y } in bars {
        // The lower cap, the bar, and the upper cap.
        outline += &format!("M{x:.1} {lower_y:.1}m-3 0h6m-3 0V{upper_y:.1}m-3 0h6");
    }
    format!(r#"<path d="{outline}" stroke="{colour}" fill="{fill}" stroke-width="1.1"/>"#)
}

/// A figure with its axes fitted, and what has been drawn of it so far.
struct Canvas<'a> {
    figure: &'a Figure,
    area: PlotArea,
    x: FittedAxis,
    y: FittedAxis,
    svg: String,
}

impl<'a> Canvas<'a> {
    /// The results alone set the range of x. That of y also holds any reference data within that range.
    fn new(figure: &'a Figure) -> Self {
        let area = match figure.image {
            Some((_, aspect)) => FULL_AREA.with_aspect(aspect),
            None => FULL_AREA,
        };
        let results = figure.results().flat_map(|series| extremes(figure, series));
        let x = figure.x.fit(results.map(|point| point[0]), area.left, area.right);
        let all = figure.series.iter().flat_map(|series| extremes(figure, series));
        let visible = all.filter(|point| x.contains(point[0]));
        let y = figure.y.fit(visible.map(|point| point[1]), area.bottom, area.top);
        Self { figure, area, x, y, svg: String::new() }
    }

    /// Whether the names of the categories along x would run into each other.
    fn needs_slanted_ticks(&self) -> bool {
        let letters_with_gaps: usize = self.x.ticks.iter().map(|tick| tick.label.chars().count() + 2).sum();
        !self.figure.x.categories.is_empty() && letters_with_gaps > LETTERS_ALONG_X
    }

    fn draw_x_ticks(&mut self, are_slanted: bool) {
        let PlotArea { top, bottom, .. } = self.area;
        let baseline = bottom + 16.0;
        let anchor = if are_slanted { "end" } else { "middle" };
        let angle = if are_slanted { -40 } else { 0 };
        for tick in &self.x.ticks {
            let x = self.x.pixel(tick.value);
            let label = escape(&shortened(&tick.label, LONGEST_TICK_LABEL));
            let transform = format!("translate({x:.1} {baseline}) rotate({angle})");
            self.svg += &format!(r##"<path d="M{x:.1} {top}V{bottom}" stroke="#e6e6e6"/>"##);
            self.svg += &format!(r#"<text transform="{transform}" text-anchor="{anchor}">{label}</text>"#);
        }
    }

    fn draw_y_ticks(&mut self) {
        let PlotArea { left, right, .. } = self.area;
        let label_end = left - 6.0;
        for tick in &self.y.ticks {
            let y = self.y.pixel(tick.value);
            let baseline = y + 4.0;
            let label = escape(&tick.label);
            self.svg += &format!(r##"<path d="M{left} {y:.1}H{right}" stroke="#e6e6e6"/>"##);
            self.svg += &format!(r#"<text x="{label_end}" y="{baseline:.1}" text-anchor="end">{label}</text>"#);
        }
    }

    fn draw_axis_labels(&mut self, x_label_baseline: f64) {
        let style = r#"text-anchor="middle" font-size="13""#;

        let x_label = escape(&self.figure.x.label);
        let middle_x = self.area.middle_x();
        self.svg += &format!(r#"<text x="{middle_x}" y="{x_label_baseline}" {style}>{x_label}</text>"#);

        let y_label = escape(&self.figure.y.label);
        let middle_y = (self.area.top + self.area.bottom) / 2.0;
        let transform = format!("translate({} {middle_y}) rotate(-90)", self.area.left - 56.0);
        self.svg += &format!(r#"<text transform="{transform}" {style}>{y_label}</text>"#);
    }

    /// The picture, the shading, the series and the frame around them.
    fn draw_plotting_area(&mut self) {
        let figure = self.figure;
        let PlotArea { left, top, .. } = self.area;
        let width = self.area.width();
        let height = self.area.height();
        let bounds = format!(r#"x="{left}" y="{top}" width="{width}" height="{height}""#);
        let shaded = figure.shaded.filter(|&(edge, _)| figure.x.admits(edge));

        if let Some((url, _)) = &figure.image {
            self.svg += &format!(r#"<image {bounds} preserveAspectRatio="none" href="{url}"/>"#);
        }
        // A nested picture clips what lies outside it.
        self.svg += &format!(r#"<svg {bounds} viewBox="{left} {top} {width} {height}">"#);
        if let Some((edge, _)) = shaded {
            let shaded_width = (self.x.pixel(edge) - left).clamp(0.0, width);
            let shaded_bounds = format!(r#"x="{left}" y="{top}" width="{shaded_width:.1}" height="{height}""#);
            self.svg += &format!(r##"<rect {shaded_bounds} fill="#000" fill-opacity="0.07"/>"##);
        }
        for series in &figure.series {
            self.draw_band(series);
            self.draw_series(series);
        }
        self.svg += "</svg>";

        self.svg += &format!(r##"<rect {bounds} fill="none" stroke="#444"/>"##);
        if let Some((_, label)) = shaded {
            // It stands above the frame, where no curve crosses it.
            let baseline = top - 3.0;
            self.svg += &format!(r##"<text x="{left}" y="{baseline}" font-size="10" fill="#555">{label}</text>"##);
        }
    }

    fn draw_band(&mut self, series: &Series) {
        let Some([lower, upper]) = &series.band else { return };
        // The outline goes out along the lower edge, and back along the upper one.
        let mut outline = thinned(lower, MOST_POINTS);
        outline.extend(thinned(upper, MOST_POINTS).into_iter().rev());

        let mut pixels = Vec::new();
        for [x, y] in outline {
            if self.figure.x.admits(x) {
                // On a logarithmic axis, an edge below zero runs along the bottom.
                let pixel_y = if self.figure.y.admits(y) { self.y.pixel(y) } else { FULL_AREA.bottom };
                pixels.push([self.x.pixel(x), pixel_y]);
            }
        }
        if !pixels.is_empty() {
            let steps = steps(&pixels);
            let colour = &series.colour;
            self.svg += &format!(r#"<path class="band" d="M{steps}z" fill="{colour}" fill-opacity="0.22"/>"#);
        }
    }

    fn draw_series(&mut self, series: &Series) {
        let shown: Vec<[f64; 2]> = series.points.iter().copied().filter(|&point| self.figure.shows(point)).collect();
        if shown.is_empty() {
            return;
        }
        let most = if matches!(series.mark, Mark::Points(_)) { MOST_HOLLOW_MARKERS } else { MOST_POINTS };
        let pixels: Vec<[f64; 2]> =
            thinned(&shown, most).into_iter().map(|[x, y]| [self.x.pixel(x), self.y.pixel(y)]).collect();

        let mut bars = Vec::new();
        for ([x, y], error) in thinned(&series.points, most).into_iter().zip(thinned(&series.errors, most)) {
            if error.is_finite() && self.figure.shows([x, y - error]) {
                let lower_y = self.y.pixel(y - error);
                let upper_y = self.y.pixel(y + error);
                bars.push(ErrorBar { x: self.x.pixel(x), lower_y, upper_y });
            }
        }
        self.svg += &path(series, &pixels, &bars);
    }

    /// Each label once, flowing in rows below `top`. Returns the height of the whole figure.
    fn draw_legend(&mut self, top: f64) -> f64 {
        let mut seen = Vec::new();
        let mut left = LEGEND_LEFT;
        let mut baseline = top + LEGEND_ROW + 4.0;
        for series in &self.figure.series {
            if series.label.is_empty() || seen.contains(&&series.label) {
                continue;
            }
            seen.push(&series.label);
            let label = shortened(&series.label, LONGEST_LEGEND_LABEL);
            let width = LEGEND_ENTRY + LETTER_WIDTH * label.chars().count() as f64;
            if left > LEGEND_LEFT && left + width > WIDTH {
                left = LEGEND_LEFT;
                baseline += LEGEND_ROW;
            }
            self.draw_legend_entry(series, &label, left, baseline);
            left += width;
        }
        let last_baseline = if seen.is_empty() { top } else { baseline };
        last_baseline + 10.0
    }

    fn draw_legend_entry(&mut self, series: &Series, label: &str, left: f64, baseline: f64) {
        let sample_y = baseline - 4.0;
        let sample = match series.mark {
            Mark::Line(_) => vec![[left, sample_y], [left + LEGEND_SAMPLE, sample_y]],
            Mark::Points(_) | Mark::Means => vec![[left + LEGEND_SAMPLE / 2.0, sample_y]],
        };
        self.svg += &path(series, &sample, &[]);
        let label_start = left + (LEGEND_SAMPLE + 5.0);
        self.svg += &format!(r#"<text x="{label_start:.1}" y="{baseline}">{}</text>"#, escape(label));
    }
}
