//! The figures of a channel: Figs 5 to 11 of Voelkl et al., with the closures' profiles and the spectra.

use super::axis::Axis;
use super::box_figures::against_time;
use super::overlay::Overlay;
use super::plot::Figure;
use super::wall_figures::{self, reynolds_span, shaded};
use crate::engine::measurement::{Measurement, budget, history, line_spectra, profiles};
use crate::engine::numerics::digits::rounded;
use crate::engine::results::Table;
use crate::files::reference::{Dataset, WALL_WAVENUMBERS};
use crate::files::results::Run;

/// The z⁺ up to which the budget beside a resolved wall is drawn.
const BUDGET_HEIGHT: f64 = 100.0;
/// Reynolds numbers that differ by more than this factor do not fit one linear axis of z⁺.
const WIDE_REYNOLDS_SPAN: f64 = 10.0;
const MOST_SPECTRAL_PLANES: usize = 6;

/// A quantity that is drawn against the height.
#[derive(Clone, Copy)]
struct Plotted {
    column: Measurement,
    /// A second column that is added to it.
    addend: Option<Measurement>,
    /// The column of the references that is drawn beside it.
    counterpart: Measurement,
    /// Its name in the legend. It is empty for the only quantity of a figure.
    name: &'static str,
}

fn named(column: Measurement, name: &'static str) -> Plotted {
    Plotted { column, addend: None, counterpart: column, name }
}

fn only(column: Measurement) -> [Plotted; 1] {
    [named(column, "")]
}

impl Plotted {
    fn plus(self, addend: Measurement) -> Self {
        Self { addend: Some(addend), ..self }
    }

    fn beside(self, counterpart: Measurement) -> Self {
        Self { counterpart, ..self }
    }

    fn points(&self, table: &Table, height: Measurement) -> Vec<[f64; 2]> {
        let points = table.points(height, self.column);
        let Some(addend) = self.addend else { return points };
        let pairs = points.into_iter().zip(table.points(height, addend));
        pairs.map(|([z, first], [_, second])| [z, first + second]).collect()
    }
}

/// Fills a figure with some quantities from one table of each run, and with their counterparts in the references.
fn filled(overlay: &Overlay, mut figure: Figure, table: fn(&Run) -> &Table, quantities: &[Plotted]) -> Figure {
    for (index, quantity) in quantities.iter().enumerate() {
        overlay.add_curves(&mut figure, index, quantity.name, |run| quantity.points(table(run), overlay.height()));
    }
    for (index, quantity) in quantities.iter().enumerate() {
        overlay.add_references(&mut figure, index, quantity.name, overlay.height(), quantity.counterpart);
    }
    shaded(figure, overlay)
}

fn has_resolved_walls(overlay: &Overlay) -> bool {
    overlay.runs.iter().any(|run| run.spec.has_resolved_walls())
}

/// A logarithmic axis of z⁺. It leaves out the points that crowd against a resolved wall. Where the overlay
/// has no z⁺, it is the linear axis of z/δ.
pub fn log_heights(overlay: &Overlay) -> Axis {
    if overlay.height() == profiles::Z {
        return Axis::linear("z/δ").from(0.0);
    }
    if has_resolved_walls(overlay) { Axis::log("z⁺").from(0.5) } else { Axis::log("z⁺") }
}

/// The axis of the overlay's height. It is linear, unless the Reynolds numbers lie far apart.
pub fn heights(overlay: &Overlay) -> Axis {
    let is_linear_z_plus = overlay.height() == profiles::Z_PLUS && reynolds_span(overlay) <= WIDE_REYNOLDS_SPAN;
    if is_linear_z_plus { Axis::linear("z⁺").from(0.0) } else { log_heights(overlay) }
}

fn profile(overlay: &Overlay, title: &str, y: Axis, quantities: &[Plotted]) -> Figure {
    filled(overlay, Figure::new(title, "", heights(overlay), y), |run| &run.profiles, quantities)
}

fn log_profile(overlay: &Overlay, title: &str, y: Axis, quantities: &[Plotted]) -> Figure {
    Figure { x: log_heights(overlay), ..profile(overlay, title, y, quantities) }
}

fn mean_velocity(overlay: &Overlay) -> Figure {
    if overlay.height() == profiles::Z {
        return profile(overlay, "Mean velocity", Axis::linear("U⁺"), &only(profiles::U_PLUS));
    }
    let mut figure = log_profile(overlay, "Mean velocity", Axis::linear("U⁺").from(0.0), &only(profiles::U_PLUS));
    wall_figures::add_law(overlay, &mut figure);
    figure
}

/// One figure of the three intensities, or one of each where there are several groups.
fn intensities(overlay: &Overlay) -> Vec<Figure> {
    let all = [
        named(profiles::U_RMS, "streamwise"),
        named(profiles::V_RMS, "spanwise"),
        named(profiles::W_RMS, "wall-normal"),
    ];
    if overlay.is_single() {
        let y = Axis::linear(&overlay.in_units("rms⁺, resolved plus subgrid")).from(0.0);
        return vec![profile(overlay, "Turbulence intensities", y, &all)];
    }
    let mut figures = Vec::new();
    for intensity in all {
        let title = format!("Turbulence intensity, {}", intensity.name);
        figures.push(profile(
            overlay,
            &title,
            Axis::linear(&overlay.in_units("rms⁺")).from(0.0),
            &only(intensity.column),
        ));
    }
    figures
}

fn shear_stress(overlay: &Overlay) -> Figure {
    let stresses = [named(profiles::UW, "resolved plus subgrid"), named(profiles::UW_RESOLVED, "resolved")];
    profile(overlay, "Reynolds shear stress", Axis::linear(&overlay.in_units("⟨u′w′⟩⁺")), overlay.uncrowded(&stresses))
}

fn subgrid_share(overlay: &Overlay) -> Figure {
    let y = Axis::linear("subgrid / total");
    profile(overlay, "Subgrid share of the dissipation", y, &only(profiles::SUBGRID_DISSIPATION_RATIO))
}

fn budget_figure(overlay: &Overlay, title: &str, caption: &str, terms: &[Plotted]) -> Figure {
    let near_wall = Axis::linear("z⁺").from(0.0).up_to(BUDGET_HEIGHT);
    let x =
        if has_resolved_walls(overlay) && overlay.height() == profiles::Z_PLUS { near_wall } else { heights(overlay) };
    let has_wall_units = overlay.runs.iter().any(|run| run.spec.has_wall_units());
    let figure =
        Figure::new(title, caption, x, Axis::linear(if has_wall_units { "gain, in wall units" } else { "gain" }));
    filled(overlay, figure, |run| &run.budget, terms)
}

fn resolved_budget(overlay: &Overlay) -> Figure {
    let caption = "Eq 31 of Voelkl et al. Dissipation and surface work are viscous plus subgrid, and turbulent \
                   diffusion includes the pressure's.";
    let mut terms = vec![
        named(budget::PRODUCTION, "production"),
        named(budget::DISSIPATION, "dissipation").plus(budget::SUBGRID_DISSIPATION),
    ];
    if overlay.is_single() {
        terms.extend([
            named(budget::TURBULENT_DIFFUSION, "turbulent diffusion"),
            named(budget::VISCOUS_DIFFUSION, "surface work").plus(budget::SUBGRID_DIFFUSION),
            named(budget::SUBGRID_DISSIPATION, "subgrid dissipation alone"),
            named(budget::SUM, "sum"),
        ]);
        let run = &overlay.runs[0].spec;
        terms.extend(run.is_buoyant().then(|| named(budget::BUOYANCY_WORK, "buoyancy")));
        terms.extend((run.forcing.is_some() || run.sponge.is_some()).then(|| named(budget::FORCE_WORK, "forces")));
    }
    budget_figure(overlay, "Budget of the resolved kinetic energy", caption, &terms)
}

fn budget_with_subgrid(overlay: &Overlay) -> Figure {
    let terms = [
        named(budget::PRODUCTION_WITH_SUBGRID, "production").beside(budget::PRODUCTION),
        named(budget::TURBULENT_DIFFUSION_WITH_SUBGRID, "turbulent diffusion").beside(budget::TURBULENT_DIFFUSION),
    ];
    budget_figure(overlay, "Budget terms with their subgrid additions", "", &terms)
}

/// A reference's production over its dissipation against z⁺, if it has them.
fn measured_ratios(dataset: &Dataset) -> Option<Vec<[f64; 2]>> {
    let heights = dataset.sheet.values(budget::Z_PLUS)?;
    let production = dataset.sheet.values(budget::PRODUCTION)?;
    let dissipation = dataset.sheet.values(budget::DISSIPATION)?;
    let points = (0..heights.len()).map(|row| [heights[row], production[row] / dissipation[row].abs()]);
    Some(points.filter(|[_, ratio]| ratio.is_finite()).collect())
}

fn production_over_dissipation(overlay: &Overlay) -> Figure {
    let mut figure = Figure::new(
        "Production over dissipation",
        "The dissipation is the viscous plus the subgrid one of eq 31.",
        log_heights(overlay),
        Axis::linear("P/ε").from(0.0),
    );
    let ratios = [
        named(budget::PRODUCTION_OVER_DISSIPATION, "with the subgrid production"),
        named(budget::PRODUCTION_OVER_DISSIPATION_RESOLVED, "resolved production"),
    ];
    for (index, ratio) in overlay.uncrowded(&ratios).iter().enumerate() {
        overlay.add_curves(&mut figure, index, ratio.name, |run| ratio.points(&run.budget, overlay.height()));
    }
    for dataset in overlay.references.iter().filter(|_| overlay.height() == profiles::Z_PLUS) {
        if let Some(points) = measured_ratios(dataset) {
            overlay.add_points(&mut figure, dataset, 0, &dataset.label, points);
        }
    }
    figure
}

fn skewness(overlay: &Overlay) -> Figure {
    let all = [named(profiles::U_SKEWNESS, "u"), named(profiles::V_SKEWNESS, "v"), named(profiles::W_SKEWNESS, "w")];
    profile(overlay, "Skewness", Axis::linear("S"), overlay.uncrowded(&all))
}

fn flatness(overlay: &Overlay) -> Figure {
    let all = [named(profiles::U_FLATNESS, "u"), named(profiles::V_FLATNESS, "v"), named(profiles::W_FLATNESS, "w")];
    profile(overlay, "Flatness", Axis::log("F"), overlay.uncrowded(&all))
}

/// The z⁺ of the plane at which a run has the spectra for `height`, if its case asks for that height.
fn spectral_plane(run: &Run, height: f64) -> Option<f64> {
    if !run.spec.statistics.heights.contains(&height) {
        return None;
    }
    let planes = run.line_spectra.distinct(line_spectra::Z_PLUS);
    planes.into_iter().min_by(|one, other| (one - height).abs().total_cmp(&(other - height).abs()))
}

/// `direction` is 0 along x, and 1 along y.
fn spectra_of_u(overlay: &Overlay, title: &str, direction: usize) -> Figure {
    let mut figure = Figure::new(title, "", Axis::log("k⁺"), Axis::log("Eᵤᵤ⁺"));
    let mut asked: Vec<f64> = overlay.runs.iter().flat_map(|run| run.spec.statistics.heights.clone()).collect();
    asked.sort_by(f64::total_cmp);
    asked.dedup();
    asked.truncate(MOST_SPECTRAL_PLANES);
    for (index, height) in asked.into_iter().enumerate() {
        let first_plane = overlay.runs.iter().find_map(|run| spectral_plane(run, height));
        let name = format!("z⁺ ≈ {}", rounded(first_plane.unwrap_or(height), 2));
        overlay.add_curves(&mut figure, index, &name, |run| {
            let Some(plane) = spectral_plane(run, height) else { return Vec::new() };
            let rows = run.line_spectra.rows_where(line_spectra::Z_PLUS, plane);
            rows.rows_where(line_spectra::DIRECTION, direction as f64).points(line_spectra::K_PLUS, line_spectra::UU)
        });
    }
    for dataset in overlay.references {
        for (_, points) in dataset.curves(WALL_WAVENUMBERS[direction]) {
            overlay.add_points(&mut figure, dataset, 0, &dataset.label, points);
        }
    }
    figure
}

pub fn figures(overlay: &Overlay) -> Vec<Figure> {
    let mut figures = vec![mean_velocity(overlay)];
    figures.extend(wall_figures::figures(overlay));
    figures.extend(intensities(overlay));
    // Convection has no mean shear, so what follows from that would be only noise.
    let is_sheared = overlay.runs.iter().any(|run| run.spec.has_wall_units() || run.spec.solver.wall_count() == 0);
    figures.extend(is_sheared.then(|| shear_stress(overlay)));
    figures.extend([subgrid_share(overlay), resolved_budget(overlay)]);
    if is_sheared {
        figures.extend([budget_with_subgrid(overlay), production_over_dissipation(overlay)]);
    }
    figures.extend([
        log_profile(overlay, "Mean eddy viscosity", Axis::log("⟨νₑ⟩/ν"), &only(profiles::EDDY_VISCOSITY_PLUS)),
        profile(overlay, "Dynamic coefficient", Axis::linear("C"), &only(profiles::DYNAMIC_COEFFICIENT)),
        skewness(overlay),
        flatness(overlay),
        spectra_of_u(overlay, "Streamwise spectra of u", 0),
        spectra_of_u(overlay, "Spanwise spectra of u", 1),
    ]);
    if overlay.runs.iter().any(|run| run.spec.has_wall_units() && run.spec.wall_speed() == 0.0) {
        figures.push(against_time(overlay, "Wall stress", history::WALL_STRESS, "τw/ρ"));
        figures.push(against_time(overlay, "Bulk velocity", history::BULK_VELOCITY, "Ub"));
    } else {
        figures.push(against_time(overlay, "Kinetic energy", history::ENERGY, "energy"));
    }
    figures
}
