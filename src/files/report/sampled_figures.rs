//! The figures of the histograms, the correlations and the two-dimensional spectra.

use std::f64::consts::TAU;

use super::axis::Axis;
use super::overlay::{Overlay, blend, hexadecimal};
use super::picture::{PIXELS, data_url};
use super::plot::{Figure, Mark, Series};
use crate::engine::measurement::sampled::{correlations, histograms, plane_spectra};
use crate::engine::measurement::{ColumnName, Measurement};
use crate::engine::numerics::digits::rounded;
use crate::engine::results::Table;
use crate::files::results::Run;

/// So many histograms share a figure.
const VARIABLES_A_FIGURE: usize = 3;
/// The most planes of a channel that are drawn.
const MOST_PLANES: usize = 3;
const WHITE_TO_BLUE: [[f64; 3]; 3] = [[250.0, 250.0, 250.0], [110.0, 165.0, 205.0], [0.0, 50.0, 100.0]];

/// The rows of a box, or those of a channel's plane with this number.
fn region(table: &Table, number: usize) -> Table {
    match table.distinct(histograms::Z).get(number) {
        Some(&height) => table.rows_where(histograms::Z, height),
        None if number == 0 => table.clone(),
        None => Table::default(),
    }
}

/// The number of each region that the first run with this table has, and what a caption says of it.
fn regions(overlay: &Overlay, table: fn(&Run) -> &Table) -> Vec<(usize, String)> {
    let Some(run) = overlay.runs.iter().find(|run| !table(run).rows.is_empty()) else { return Vec::new() };
    let mut heights = table(run).distinct(histograms::Z);
    heights.sort_by(f64::total_cmp);
    heights.dedup();
    if heights.is_empty() {
        return vec![(0, String::new())];
    }
    heights.iter().take(MOST_PLANES).map(|&z| format!(" at z = {}", rounded(z, 3))).enumerate().collect()
}

/// The density against the departure from the mean, both in units of the standard deviation.
fn standardised(table: &Table, variable: &str) -> Vec<[f64; 2]> {
    let constant = |column: Measurement| table.first_value(column.of(variable)).unwrap_or(f64::NAN);
    let mean = constant(histograms::MEAN);
    let deviation = constant(histograms::DEVIATION);
    let points = table.points(histograms::VALUE.of(variable), histograms::DENSITY.of(variable));
    let scaled = points.into_iter().map(|[value, density]| [(value - mean) / deviation, density * deviation]);
    scaled.filter(|[value, density]| value.is_finite() && *density > 0.0).collect()
}

fn add_gaussian(figure: &mut Figure) {
    let lowest = figure.series.iter().flat_map(|series| &series.points).map(|point| point[1]).fold(1.0, f64::min);
    let gaussian = |value: f64| [value, (-0.5 * value * value).exp() / TAU.sqrt()];
    let points = (-80..=80).map(|step| gaussian(f64::from(step) / 10.0)).filter(|point| point[1] >= lowest);
    figure.series.push(Series::new("Gaussian", "#888888", Mark::Line(2), points.collect()));
}

fn histogram_figures(overlay: &Overlay) -> Vec<Figure> {
    let mut variables: Vec<String> = Vec::new();
    for variable in overlay.runs.iter().flat_map(|run| run.spec.counted_variables()) {
        if !variables.contains(&variable.name) {
            variables.push(variable.name);
        }
    }
    // A channel shows its lowest plane alone, where the densities are least like a Gaussian.
    let Some((_, place)) = regions(overlay, |run| &run.histograms).into_iter().next() else { return Vec::new() };
    let mut figures = Vec::new();
    for names in variables.chunks(if overlay.is_single() { VARIABLES_A_FIGURE } else { 1 }) {
        let title = format!("Probability density of {}{place}", names.join(", "));
        let mut figure = Figure::new(&title, "", Axis::linear("(q − ⟨q⟩)/σ"), Axis::log("σ p(q)"));
        for (quantity, name) in names.iter().enumerate() {
            overlay.add_curves(&mut figure, quantity, name, |run| standardised(&region(&run.histograms, 0), name));
        }
        if !figure.is_empty() {
            add_gaussian(&mut figure);
            figures.push(figure);
        }
    }
    figures
}

/// A column of the correlations against the separation along one axis.
fn along(run: &Run, number: usize, axis: usize, column: &ColumnName) -> Vec<[f64; 2]> {
    region(&run.correlations.rows_where(correlations::DIRECTION, axis as f64), number).points(correlations::R, column)
}

fn correlation_figures(overlay: &Overlay) -> Vec<Figure> {
    let mut figures = Vec::new();
    for (number, place) in regions(overlay, |run| &run.correlations) {
        let title = format!("Two-point correlations{place}");
        let mut figure = Figure::new(&title, "", Axis::linear("r").from(0.0), Axis::linear("R(r)"));
        let curves = [("u", 0, "u along x"), ("u", 1, "u along y"), ("w", 0, "w along x"), ("w", 1, "w along y")];
        for (quantity, &(name, axis, label)) in overlay.uncrowded(&curves).iter().enumerate() {
            let column = correlations::CORRELATION.of(name);
            overlay.add_curves(&mut figure, quantity, label, |run| along(run, number, axis, &column));
        }
        figures.push(figure);

        let title = format!("Structure functions of u along x{place}");
        let mut figure = Figure::new(&title, "", Axis::log("r"), Axis::log("⟨δuⁿ⟩"));
        let orders =
            [(correlations::S2, 1.0, "⟨δu²⟩"), (correlations::S3, -1.0, "−⟨δu³⟩"), (correlations::S4, 1.0, "⟨δu⁴⟩")];
        for (quantity, &(column, sign, label)) in overlay.uncrowded(&orders).iter().enumerate() {
            overlay.add_curves(&mut figure, quantity, label, |run| {
                let mut points = along(run, number, 0, &column.of("u"));
                // At half the period an odd moment is 0, but for round-off.
                points.pop();
                points.into_iter().map(|[r, moment]| [r, sign * moment]).filter(|point| point[1] > 0.0).collect()
            });
        }
        figures.push(figure);
    }
    figures
}

/// kx ky E_uu of one plane, on logarithmic axes.
fn plane_spectrum(run: &Run, number: usize, place: &str) -> Option<Figure> {
    let rows = region(&run.plane_spectra, number);
    let along_x = rows.distinct(plane_spectra::KX);
    let along_y = rows.rows_where(plane_spectra::KX, 0.0).distinct(plane_spectra::KY);
    let densities = rows.values(plane_spectra::UU)?;
    let premultiplied = |x: usize, y: usize| along_x[x] * along_y[y] * densities[x * along_y.len() + y];
    if along_x.len().min(along_y.len()) < 3 || densities.len() != along_x.len() * along_y.len() {
        return None;
    }
    let modes = (0..along_x.len()).flat_map(|x| (0..along_y.len()).map(move |y| (x, y)));
    let largest =
        Some(modes.map(|(x, y)| premultiplied(x, y)).fold(0.0, f64::max)).filter(|value| value.is_normal())?;

    // The mode that is nearest to a pixel, where the axis runs from the first mode to the last.
    let mode_at =
        |pixel: usize, count: usize| ((count - 1) as f64).powf((pixel as f64 + 0.5) / PIXELS as f64).round() as usize;
    let mut pixels = Vec::new();
    for row in (0..PIXELS).rev() {
        for column in 0..PIXELS {
            let value = premultiplied(mode_at(column, along_x.len()), mode_at(row, along_y.len()));
            pixels.extend(blend(&WHITE_TO_BLUE, value / largest));
        }
    }
    let axis = |label: &str, wavenumbers: &[f64]| {
        Axis::log(label).from(wavenumbers[1]).up_to(wavenumbers[wavenumbers.len() - 1])
    };
    let title = format!("Premultiplied spectrum of u{place}");
    let mut figure =
        Figure::new(&title, &format!("That of {}.", run.label), axis("kx", &along_x), axis("ky", &along_y));
    figure.image = Some((data_url(&pixels)?, 0.75));
    let colour = hexadecimal(blend(&WHITE_TO_BLUE, 1.0));
    figure.series.push(Series::new(format!("kx ky E = {}", rounded(largest, 2)), &colour, Mark::Means, Vec::new()));
    Some(figure)
}

pub fn figures(overlay: &Overlay) -> Vec<Figure> {
    let mut figures = histogram_figures(overlay);
    figures.extend(correlation_figures(overlay));
    if let Some(run) = overlay.runs.iter().find(|run| !run.plane_spectra.rows.is_empty()) {
        let planes = regions(overlay, |run| &run.plane_spectra);
        figures.extend(planes.iter().filter_map(|(number, place)| plane_spectrum(run, *number, place)));
    }
    figures
}
