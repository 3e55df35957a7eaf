//! The figures of a channel: Figs 5 to 11 of Voelkl et al., with the closures' profiles and the spectra.

use super::axis::Axis;
use super::box_figures::history;
use super::overlay::Overlay;
use super::plot::Figure;
use super::wall_figures::{self, reynolds_span, shaded};
use crate::engine::numerics::digits::rounded;
use crate::engine::results::Table;
use crate::files::results::Run;

const BUDGET_HEIGHT: f64 = 100.0;

/// Against z⁺, a column or a sum of columns such as `a+b`.
fn summed(sheet: &Table, columns: &str) -> Vec<[f64; 2]> {
    let add =
        |sum: Vec<[f64; 2]>, term: Vec<[f64; 2]>| sum.iter().zip(term).map(|(a, b)| [a[0], a[1] + b[1]]).collect();
    columns.split('+').map(|column| sheet.points("z_plus", column)).reduce(add).unwrap_or_default()
}

/// A figure of some columns or sums, each with its name in the legend, over the references' columns of the first name.
fn columns(overlay: &Overlay, mut figure: Figure, sheet: fn(&Run) -> &Table, quantities: &[(&str, &str)]) -> Figure {
    for (index, (column, name)) in quantities.iter().enumerate() {
        overlay.add(&mut figure, (index, name), false, |run| summed(sheet(run), column));
    }
    for (index, (column, name)) in quantities.iter().enumerate() {
        let known = column.split('+').next().unwrap_or(column).trim_end_matches("_with_subgrid");
        overlay.add_references(&mut figure, (index, name), ["z_plus", known]);
    }
    shaded(figure, overlay)
}

/// The axis of z⁺. It is logarithmic where the Reynolds numbers lie far apart.
pub fn heights(overlay: &Overlay, logarithmic: bool) -> Axis {
    match logarithmic || reynolds_span(overlay) > 10.0 {
        true if overlay.runs.iter().any(|run| run.spec.has_resolved_walls()) => Axis::log("z⁺").from(0.5),
        true => Axis::log("z⁺"),
        false => Axis::linear("z⁺").from(0.0),
    }
}

fn profile(overlay: &Overlay, title: &str, axes: [Axis; 2], quantities: &[(&str, &str)]) -> Figure {
    let [x, y] = axes;
    columns(overlay, Figure::new(title, "", x, y), |run| &run.profiles, quantities)
}

fn budget(overlay: &Overlay, title: &str, caption: &str, quantities: &[(&str, &str)]) -> Figure {
    let is_resolved = overlay.runs.iter().any(|run| run.spec.has_resolved_walls());
    let x = if is_resolved { Axis::linear("z⁺").from(0.0).up_to(BUDGET_HEIGHT) } else { heights(overlay, false) };
    let figure = Figure::new(title, caption, x, Axis::linear("gain, in wall units"));
    columns(overlay, figure, |run| &run.budget, quantities)
}

fn production_over_dissipation(overlay: &Overlay) -> Figure {
    let mut figure = Figure::new(
        "Production over dissipation",
        "The dissipation is the viscous plus the subgrid one of eq 31.",
        heights(overlay, true),
        Axis::linear("P/ε").from(0.0),
    );
    let ratios = [("", "with the subgrid production"), ("_resolved", "resolved production")];
    for (index, (suffix, name)) in ratios.into_iter().enumerate().take(if overlay.is_single() { 2 } else { 1 }) {
        let column = format!("production_over_dissipation{suffix}");
        overlay.add(&mut figure, (index, name), false, |run| run.budget.points("z_plus", &column));
    }
    for dataset in overlay.references {
        let [height, production, dissipation] =
            ["z_plus", "production", "dissipation"].map(|name| dataset.sheet.column(name));
        let points = (0..height.len()).map(|row| [height[row], production[row] / dissipation[row].abs()]);
        overlay.add_points(
            &mut figure,
            dataset,
            (0, &dataset.label),
            points.filter(|point| point[1].is_finite()).collect(),
        );
    }
    figure
}

fn line_spectra(overlay: &Overlay, direction: usize) -> Figure {
    let title = ["Streamwise spectra of u", "Spanwise spectra of u"][direction];
    let mut figure = Figure::new(title, "", Axis::log("k⁺"), Axis::log("Eᵤᵤ⁺"));
    let mut asked: Vec<f64> = overlay.runs.iter().flat_map(|run| run.spec.statistics.heights.clone()).collect();
    asked.sort_by(f64::total_cmp);
    asked.dedup();
    for (index, height) in asked.into_iter().enumerate().take(6) {
        let plane = |run: &Run| {
            let planes = run.line_spectra.distinct("z_plus").into_iter();
            let nearest = planes.min_by(|a, b| (a - height).abs().total_cmp(&(b - height).abs()));
            nearest.filter(|_| run.spec.statistics.heights.contains(&height))
        };
        let label = rounded(overlay.runs.iter().find_map(|run| plane(run)).unwrap_or(height), 2);
        overlay.add(&mut figure, (index, &format!("z⁺ ≈ {label}")), false, |run| {
            let rows = run.line_spectra.rows_where("z_plus", plane(run).unwrap_or(f64::NAN));
            rows.rows_where("direction", direction as f64).points("k_plus", "uu")
        });
    }
    for dataset in overlay.references {
        for (_, points) in dataset.curves(["k_x_plus", "k_y_plus"][direction]) {
            overlay.add_points(&mut figure, dataset, (0, &dataset.label), points);
        }
    }
    figure
}

pub fn figures(overlay: &Overlay) -> Vec<Figure> {
    let (linear, log) = (|| heights(overlay, false), || heights(overlay, true));
    let mut figures = vec![profile(overlay, "Mean velocity", [log(), Axis::linear("U⁺").from(0.0)], &[("u_plus", "")])];
    wall_figures::add_law(overlay, &mut figures[0]);
    figures.extend(wall_figures::figures(overlay));
    let intensities = [("u_rms", "streamwise"), ("v_rms", "spanwise"), ("w_rms", "wall-normal")];
    if overlay.is_single() {
        figures.push(profile(
            overlay,
            "Turbulence intensities",
            [linear(), Axis::linear("rms⁺, resolved plus subgrid").from(0.0)],
            &intensities,
        ));
    } else {
        let one = |(column, name): (&str, &str)| {
            profile(
                overlay,
                &format!("Turbulence intensity, {name}"),
                [linear(), Axis::linear("rms⁺").from(0.0)],
                &[(column, "")],
            )
        };
        figures.extend(intensities.map(one));
    }
    let shown = if overlay.is_single() { usize::MAX } else { 1 };
    let stresses = [("uw", "resolved plus subgrid"), ("uw_resolved", "resolved")];
    let terms = [
        ("production", "production"),
        ("dissipation+subgrid_dissipation", "dissipation"),
        ("turbulent_diffusion", "turbulent diffusion"),
        ("viscous_diffusion+subgrid_diffusion", "surface work"),
        ("subgrid_dissipation", "subgrid dissipation alone"),
        ("sum", "sum"),
    ];
    let additions =
        [("production_with_subgrid", "production"), ("turbulent_diffusion_with_subgrid", "turbulent diffusion")];
    figures.extend([
        profile(overlay, "Reynolds shear stress", [linear(), Axis::linear("⟨u′w′⟩⁺")], &stresses[..shown.min(2)]),
        profile(
            overlay,
            "Subgrid share of the dissipation",
            [linear(), Axis::linear("subgrid / total")],
            &[("subgrid_dissipation_ratio", "")],
        ),
        budget(
            overlay,
            "Budget of the resolved kinetic energy",
            "Eq 31 of Voelkl et al. Dissipation and surface work are viscous plus subgrid, and turbulent diffusion \
             includes the pressure's.",
            &terms[..shown.clamp(2, terms.len())],
        ),
        budget(overlay, "Budget terms with their subgrid additions", "", &additions),
        production_over_dissipation(overlay),
        profile(overlay, "Mean eddy viscosity", [log(), Axis::log("⟨νₑ⟩/ν")], &[("eddy_viscosity_plus", "")]),
        profile(overlay, "Dynamic coefficient", [linear(), Axis::linear("C")], &[("dynamic_coefficient", "")]),
        profile(
            overlay,
            "Skewness",
            [linear(), Axis::linear("S")],
            &[("u_skewness", "u"), ("v_skewness", "v"), ("w_skewness", "w")][..shown.min(3)],
        ),
        profile(
            overlay,
            "Flatness",
            [linear(), Axis::log("F")],
            &[("u_flatness", "u"), ("v_flatness", "v"), ("w_flatness", "w")][..shown.min(3)],
        ),
        line_spectra(overlay, 0),
        line_spectra(overlay, 1),
        history(overlay, "Wall stress", "wall_stress", "τw/ρ"),
        history(overlay, "Bulk velocity", "bulk_velocity", "Ub"),
    ]);
    figures
}
