//! The figures of a periodic box: Figs 2 to 4 of Voelkl et al., and the closures' histories.

use std::f64::consts::TAU;

use super::axis::Axis;
use super::overlay::Overlay;
use super::plot::Figure;
use crate::engine::measurement::{Measurement, figures, history, references, spectra};
use crate::engine::numerics::digits::rounded;
use crate::engine::numerics::spectrum::Spectrum;
use crate::engine::results::Table;
use crate::files::reference::station;
use crate::files::results::Run;

/// The values of the column `part` of a spectrum.
const RESOLVED: f64 = 0.0;
const SUBGRID: f64 = 1.0;
/// A measured spectrum belongs to an output time that differs from its own by no more than this share.
const SAME_TIME: f64 = 1e-3;
/// Measured points of which the run's filter leaves no more than this share are not drawn.
const LEAST_GAIN: f64 = 1e-4;
/// With more runs than these, a figure leaves out the earlier spectra, or the total energy.
const MOST_RUNS_WITH_EARLIER_SPECTRA: usize = 32;
const MOST_RUNS_WITH_TOTALS: usize = 7;
const AVERAGED_OR_LAST: &str = "The time average of a forced run, and otherwise the last time.";

pub fn wavenumber_axis() -> Axis {
    Axis::log("wavenumber k")
}

/// The rows of the spectrum at the last output time.
pub fn last_spectrum(run: &Run) -> Table {
    match run.spectra.last_value(spectra::TIME) {
        Some(time) => run.spectra.rows_where(spectra::TIME, time),
        None => Table::default(),
    }
}

/// Adds a spectrum of each run, and dots for its modelled part.
fn add_spectrum(overlay: &Overlay, figure: &mut Figure, quantity: usize, name: &str, rows: impl Fn(&Run) -> Table) {
    let points = |run: &Run, part: f64| rows(run).rows_where(spectra::PART, part).points(spectra::K, spectra::ENERGY);
    overlay.add_curves(figure, quantity, name, |run| points(run, RESOLVED));
    overlay.add_dotted(figure, quantity, "modelled", |run| points(run, SUBGRID));
}

/// Adds the references' spectra as the first run's filter would leave them. One that was measured at one of `times`
/// takes the colour of that time.
fn add_measured_spectra(overlay: &Overlay, figure: &mut Figure, times: &[f64]) {
    let run = overlay.runs[0];
    let note = if run.spec.solver.explicit_filter().is_some() { ", filtered" } else { "" };
    let place_among_times = |at: f64| times.iter().position(|time| (time - at).abs() <= SAME_TIME * at);
    for dataset in overlay.references {
        let curves = dataset.curves(spectra::K.name);
        for (order, (name, points)) in curves.iter().enumerate() {
            let quantity = station(name).and_then(place_among_times).unwrap_or(order);
            let label = if curves.len() == 1 {
                format!("{}{note}", dataset.label)
            } else {
                format!("{}, {name}{note}", dataset.label)
            };
            let passed = points.iter().filter(|[k, _]| run.filter_gain(*k) > LEAST_GAIN);
            let filtered = passed.map(|&[k, energy]| [k, energy * run.filter_gain(k)]).collect();
            overlay.add_points(figure, dataset, quantity, &label, filtered);
        }
    }
}

fn mean_spectrum(overlay: &Overlay) -> Figure {
    let mut figure = Figure::new("Time-averaged spectrum", "", wavenumber_axis(), Axis::log("E(k)"));
    add_spectrum(overlay, &mut figure, 0, "", |run| run.mean_spectrum.clone());
    add_measured_spectra(overlay, &mut figure, &[]);
    figure
}

/// A few of the first run's output times, evenly spread and ending with its last.
fn shown_times(overlay: &Overlay) -> Vec<f64> {
    let most = if overlay.is_single() {
        6
    } else if overlay.has_free_dashes() && overlay.runs.len() <= MOST_RUNS_WITH_EARLIER_SPECTRA {
        3
    } else {
        1
    };
    let all = overlay.runs[0].spectra.distinct(spectra::TIME);
    if all.is_empty() {
        return all;
    }
    let last = all.len() - 1;
    let count = all.len().min(most);
    let gaps = (count - 1).max(1);
    (0..count).rev().map(|back| all[last - back * last / gaps]).collect()
}

fn spectra_over_time(overlay: &Overlay) -> Figure {
    let caption = "Shell spectra. Dotted lines are a vortex closure's own spectrum beyond the cutoff.";
    let mut figure = Figure::new("Energy spectrum", caption, wavenumber_axis(), Axis::log("E(k)"));
    let times = shown_times(overlay);
    for (quantity, &time) in times.iter().enumerate() {
        let label = format!("t = {}", rounded(time, 5));
        if quantity + 1 < times.len() {
            add_spectrum(overlay, &mut figure, quantity, &label, |run| run.spectra.rows_where(spectra::TIME, time));
        } else {
            // Another run shows its last spectrum in place of the first run's last.
            let end_together = overlay.runs.iter().all(|run| run.spectra.last_value(spectra::TIME) == Some(time));
            let label = if end_together { &label } else { "each run's last time" };
            add_spectrum(overlay, &mut figure, quantity, label, last_spectrum);
        }
    }
    add_measured_spectra(overlay, &mut figure, &times);
    figure
}

/// Adds a column of each run's history.
fn add_history(overlay: &Overlay, figure: &mut Figure, quantity: usize, name: &str, column: Measurement) {
    overlay.add_curves(figure, quantity, name, |run| run.history.points(history::TIME, column));
}

/// A figure of one column of the history.
pub fn against_time(overlay: &Overlay, title: &str, column: Measurement, label: &str) -> Figure {
    let mut figure = Figure::new(title, "", Axis::linear("time"), Axis::linear(label));
    add_history(overlay, &mut figure, 0, "", column);
    figure
}

fn total_energy(run: &Run) -> Vec<[f64; 2]> {
    if run.spec.solver.explicit_filter().is_some() {
        run.history.points(history::TIME, history::DEFILTERED_ENERGY)
    } else {
        run.history_sum([history::ENERGY, history::SUBGRID_ENERGY])
    }
}

fn energy(overlay: &Overlay) -> Figure {
    let caption = "Points from a measured spectrum are its sum over the box's complete shells, and its whole integral.";
    let mut figure = Figure::new("Kinetic energy", caption, Axis::linear("time"), Axis::linear("½⟨u·u⟩").from(0.0));
    add_history(overlay, &mut figure, 0, "resolved", history::ENERGY);
    if overlay.runs.len() <= MOST_RUNS_WITH_TOTALS {
        overlay.add_curves(&mut figure, 1, "total", total_energy);
    }
    let shows_totals = figure.names("total");
    overlay.add_references(&mut figure, 0, "", history::TIME, history::ENERGY);
    for dataset in overlay.references {
        let mut resolved = Vec::new();
        let mut total = Vec::new();
        for (name, points) in dataset.curves(spectra::K.name) {
            let Some(time) = station(name) else { continue };
            let Some(spectrum) = Spectrum::from_points(points) else { continue };
            resolved.push([time, overlay.runs[0].resolved_part(&spectrum)]);
            total.push([time, spectrum.total_energy()]);
        }
        overlay.add_points(&mut figure, dataset, 0, &format!("resolved, {}", dataset.label), resolved);
        if shows_totals {
            overlay.add_points(&mut figure, dataset, 1, &format!("total, {}", dataset.label), total);
        }
    }
    figure
}

fn dissipation(overlay: &Overlay) -> Figure {
    let caption = "Without forcing or buoyancy, the total is −dE/dt of the resolved energy.";
    let mut figure = Figure::new("Dissipation", caption, Axis::linear("time"), Axis::linear("ε"));
    overlay.add_curves(&mut figure, 0, "total", |run| run.total_dissipation());
    if overlay.is_single() {
        add_history(overlay, &mut figure, 3, "power", history::POWER);
        add_history(overlay, &mut figure, 1, "viscous", history::DISSIPATION);
        add_history(overlay, &mut figure, 2, "subgrid", history::SUBGRID_DISSIPATION);
        add_history(overlay, &mut figure, 4, "by the filter", history::FILTER_DISSIPATION);
    }
    overlay.add_references(&mut figure, 0, "", history::TIME, references::DECAY_RATE);
    overlay.add_references(&mut figure, 0, "", history::TIME, history::DISSIPATION);
    figure
}

/// A column of the time-averaged spectrum, or else of the last one.
fn against_k(run: &Run, column: Measurement) -> Vec<[f64; 2]> {
    if run.mean_spectrum.rows.is_empty() {
        last_spectrum(run).points(spectra::K, column)
    } else {
        run.mean_spectrum.points(spectra::K, column)
    }
}

fn flux(overlay: &Overlay) -> Figure {
    let mut figure = Figure::new("Spectral flux of energy", AVERAGED_OR_LAST, wavenumber_axis(), Axis::linear("Π(k)"));
    overlay.add_curves(&mut figure, 0, "total", |run| against_k(run, spectra::FLUX));
    if overlay.has_free_dashes() {
        overlay.add_curves(&mut figure, 1, "subgrid", |run| against_k(run, spectra::SUBGRID_FLUX));
    }
    figure
}

/// The density of a spectrum whose modes lie `spacing` apart, from rows that are `row_width` apart.
/// Along a short side of the box most rows hold no mode, and the others hold the energy of several rows' width.
fn density(rows: &[[f64; 2]], row_width: f64, spacing: f64) -> Vec<[f64; 2]> {
    let mut bins: Vec<[f64; 2]> = Vec::new();
    for &[k, energy] in rows {
        // A row half-way between two modes goes to the upper one, whatever the round-off.
        let bin = (k / spacing + 1e-6).round() as usize;
        while bins.len() <= bin {
            bins.push([bins.len() as f64 * spacing, 0.0]);
        }
        bins[bin][1] += energy * row_width / spacing;
    }
    bins
}

fn directional_spectra(overlay: &Overlay) -> Figure {
    let along = |run: &Run, column: Measurement, side: f64| {
        density(&against_k(run, column), 1.0 / run.spec.length_unit(), TAU / side)
    };
    let horizontal = |run: &Run| along(run, spectra::ENERGY_HORIZONTAL, run.spec.domain[0].max(run.spec.domain[1]));
    let vertical = |run: &Run| along(run, spectra::ENERGY_VERTICAL, run.spec.domain[2]);

    let title = "Horizontal and vertical spectra";
    let mut figure = Figure::new(title, AVERAGED_OR_LAST, wavenumber_axis(), Axis::log("E"));
    overlay.add_curves(&mut figure, 0, "horizontal", horizontal);
    if overlay.has_free_dashes() {
        overlay.add_curves(&mut figure, 1, "vertical", vertical);
    }
    figure
}

fn buoyancy(overlay: &Overlay) -> Figure {
    let mut figure = Figure::new("Kinetic and potential energy", "", Axis::linear("time"), Axis::linear("energy"));
    let sum = |run: &Run| run.history_sum([history::ENERGY, history::POTENTIAL_ENERGY]);
    overlay.add_curves(&mut figure, 0, "their sum", sum);
    add_history(overlay, &mut figure, 1, "potential", history::POTENTIAL_ENERGY);
    figure
}

pub fn figures(overlay: &Overlay) -> Vec<Figure> {
    vec![
        mean_spectrum(overlay),
        spectra_over_time(overlay),
        energy(overlay),
        dissipation(overlay),
        flux(overlay),
        directional_spectra(overlay),
        buoyancy(overlay),
        against_time(overlay, "Buoyancy flux", history::BUOYANCY_FLUX, "b⟨w′θ′⟩"),
        against_time(overlay, "Derivative skewness", history::DERIVATIVE_SKEWNESS, "S"),
        against_time(overlay, "Mean eddy viscosity", history::EDDY_VISCOSITY, "⟨νₑ⟩"),
        against_time(overlay, "Dynamic coefficient", history::DYNAMIC_COEFFICIENT, "C"),
    ]
}

/// Says whether the grids resolve the flows, by k_max η.
/// From 1 up, a direct simulation gets the energy and its loss right.
pub fn verdict(runs: &[Run]) -> Option<String> {
    let resolutions = || runs.iter().filter_map(|run| run.figures().get(figures::RESOLUTION));
    let least = resolutions().reduce(f64::min)?;
    let most = resolutions().reduce(f64::max)?;
    let range =
        if least == most { rounded(least, 2) } else { format!("{} to {}", rounded(least, 2), rounded(most, 2)) };
    let judgement = if least >= 1.0 {
        "The grid resolves the flow, for which 1 is enough, or 1.5 for the statistics of gradients"
    } else if most >= 1.0 {
        "Only the runs with 1 or more resolve their flow, and the others need a closure"
    } else {
        "The grid does not resolve the flow, which takes 1 or more, so it needs a closure for the smallest eddies"
    };
    Some(format!("At the end, k_max η is {range}. {judgement}."))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_spectrum_along_a_short_side_is_drawn_as_a_density() {
        // Rows are a quarter apart and the modes 1, and the modes at 1 and 2 have the energies 2 and 0.5.
        let energies = [0.0, 0.0, 0.0, 0.0, 8.0, 0.0, 0.0, 0.0, 2.0, 0.0];
        let rows: Vec<[f64; 2]> = (0..energies.len()).map(|row| [row as f64 / 4.0, energies[row]]).collect();
        assert_eq!(density(&rows, 0.25, 1.0), [[0.0, 0.0], [1.0, 2.0], [2.0, 0.5]]);
        assert_eq!(density(&rows, 0.25, 0.25), rows);
    }
}
