//! The figures of a periodic box: Figs 2 to 4 of Voelkl et al., and the closures' histories.

use super::axis::Axis;
use super::overlay::Overlay;
use super::plot::Figure;
use crate::engine::numerics::digits::rounded;
use crate::engine::numerics::spectrum::Spectrum;
use crate::files::reference::station;
use crate::files::results::Run;

fn spectra(overlay: &Overlay) -> Figure {
    let caption = "Shell spectra. Dotted lines are a vortex closure's own spectrum beyond the cutoff.";
    let mut figure = Figure::new("Energy spectrum", caption, Axis::log("wavenumber k"), Axis::log("E(k)"));
    let all = overlay.runs[0].spectra.distinct("time");
    let count = all.len().min(if overlay.is_single() {
        6
    } else if overlay.has_free_dashes() && overlay.runs.len() <= 32 {
        3
    } else {
        1
    });
    let times: Vec<f64> =
        (0..count).rev().map(|back| all[all.len() - 1 - back * (all.len() - 1) / (count - 1).max(1)]).collect();
    for (index, &time) in times.iter().enumerate() {
        // Another run shows its last spectrum in place of the first run's last.
        let rows = |run: &Run| {
            run.spectra.rows_where("time", if index + 1 == count { run.spectra.last("time") } else { time })
        };
        let differ = index + 1 == count && overlay.runs.iter().any(|run| run.spectra.last("time") != time);
        let label = if differ { "each run's last time".to_owned() } else { format!("t = {}", rounded(time, 5)) };
        overlay.add(&mut figure, (index, &label), false, |run| rows(run).rows_where("part", 0.0).points("k", "energy"));
        overlay
            .add(&mut figure, (index, "modelled"), true, |run| rows(run).rows_where("part", 1.0).points("k", "energy"));
    }
    add_measured_spectra(overlay, &mut figure, &times);
    figure
}

fn add_measured_spectra(overlay: &Overlay, figure: &mut Figure, times: &[f64]) {
    let run = overlay.runs[0];
    for dataset in overlay.references {
        let curves = dataset.curves("k");
        for (order, (name, points)) in curves.iter().enumerate() {
            let index = station(name)
                .and_then(|at| times.iter().position(|time| (time - at).abs() <= 1e-3 * at))
                .unwrap_or(order);
            let note = if run.spec.solver.explicit_filter().is_some() { ", filtered" } else { "" };
            let label = if curves.len() == 1 {
                format!("{}{note}", dataset.label)
            } else {
                format!("{}, {name}{note}", dataset.label)
            };
            let points = points
                .iter()
                .map(|&[k, energy]| [k, energy * run.filter_gain(k)])
                .filter(|point| run.filter_gain(point[0]) > 1e-4);
            overlay.add_points(figure, dataset, (index, &label), points.collect());
        }
    }
}

fn energy(overlay: &Overlay) -> Figure {
    let caption = "Points from a measured spectrum are its sum over the box's complete shells, and its whole integral.";
    let mut figure = Figure::new("Kinetic energy", caption, Axis::linear("time"), Axis::linear("½⟨u·u⟩").from(0.0));
    overlay.add(&mut figure, (0, "resolved"), false, |run| run.history.points("time", "energy"));
    if overlay.runs.len() <= 7 {
        overlay.add(&mut figure, (1, "total"), false, |run| match run.spec.solver.explicit_filter() {
            Some(_) => run.history.points("time", "defiltered_energy"),
            None => run.history_sum(["energy", "subgrid_energy"]),
        });
    }
    let totals = figure.names("total");
    overlay.add_references(&mut figure, (0, ""), ["time", "energy"]);
    for dataset in overlay.references {
        let stations = dataset
            .curves("k")
            .into_iter()
            .filter_map(|(name, points)| Some((station(name)?, Spectrum::from_points(points)?)));
        let (resolved, total): (Vec<_>, Vec<_>) = stations
            .map(|(time, spectrum)| ([time, overlay.runs[0].resolved_part(&spectrum)], [time, spectrum.total_energy()]))
            .unzip();
        overlay.add_points(&mut figure, dataset, (0, &format!("resolved, {}", dataset.label)), resolved);
        overlay.add_points(
            &mut figure,
            dataset,
            (1, &format!("total, {}", dataset.label)),
            if totals { total } else { Vec::new() },
        );
    }
    figure
}

fn dissipation(overlay: &Overlay) -> Figure {
    let caption = "Without forcing or buoyancy, the total is −dE/dt of the resolved energy.";
    let mut figure = Figure::new("Dissipation", caption, Axis::linear("time"), Axis::linear("ε"));
    overlay.add(&mut figure, (0, "total"), false, |run| run.total_dissipation());
    if overlay.is_single() {
        overlay.add(&mut figure, (3, "power"), false, |run| run.history.points("time", "power"));
        overlay.add(&mut figure, (1, "viscous"), false, |run| run.history.points("time", "dissipation"));
        overlay.add(&mut figure, (2, "subgrid"), false, |run| run.history.points("time", "subgrid_dissipation"));
        overlay.add(&mut figure, (4, "by the filter"), false, |run| run.history.points("time", "filter_dissipation"));
    }
    for column in ["decay_rate", "dissipation"] {
        overlay.add_references(&mut figure, (0, ""), ["time", column]);
    }
    figure
}

/// One column of the history.
pub fn history(overlay: &Overlay, title: &str, column: &str, label: &str) -> Figure {
    let mut figure = Figure::new(title, "", Axis::linear("time"), Axis::linear(label));
    overlay.add(&mut figure, (0, ""), false, |run| run.history.points("time", column));
    figure
}

/// Says whether the grids resolve the flows, by k_max η. From 1 up a direct simulation gets the energy and its loss right.
pub fn verdict(runs: &[Run]) -> Option<String> {
    let values: Vec<f64> =
        runs.iter().map(|run| run.summary.figure("resolution")).filter(|value| value.is_finite()).collect();
    let [least, most] = [f64::min, f64::max].map(|pick| values.iter().copied().reduce(pick));
    let range =
        if least == most { rounded(least?, 2) } else { format!("{} to {}", rounded(least?, 2), rounded(most?, 2)) };
    let judgement = match (least? >= 1.0, most? >= 1.0) {
        (true, _) => "The grid resolves the flow, for which 1 is enough, or 1.5 for the statistics of gradients",
        (_, true) => "Only the runs with 1 or more resolve their flow, and the others need a closure",
        _ => "The grid does not resolve the flow, which takes 1 or more, so it needs a closure for the smallest eddies",
    };
    Some(format!("At the end, k_max η is {range}. {judgement}."))
}

/// A column of the time-averaged spectrum, or else of the last one.
fn against_k(run: &Run, column: &str) -> Vec<[f64; 2]> {
    match run.mean_spectrum.rows.is_empty() {
        true => run.spectra.rows_where("time", run.spectra.last("time")).points("k", column),
        false => run.mean_spectrum.points("k", column),
    }
}

const AVERAGED_OR_LAST: &str = "The time average of a forced run, and otherwise the last time.";

fn flux(overlay: &Overlay) -> Figure {
    let title = "Spectral flux of energy";
    let mut figure = Figure::new(title, AVERAGED_OR_LAST, Axis::log("wavenumber k"), Axis::linear("Π(k)"));
    overlay.add(&mut figure, (0, "total"), false, |run| against_k(run, "flux"));
    if overlay.has_free_dashes() {
        overlay.add(&mut figure, (1, "subgrid"), false, |run| against_k(run, "subgrid_flux"));
    }
    figure
}

/// The density of a spectrum whose modes lie `spacing` apart, from rows that are `row_width` apart.
/// Along a short side of the box most rows hold no mode, and the others hold the energy of several rows' width.
fn density(rows: &[[f64; 2]], row_width: f64, spacing: f64) -> Vec<[f64; 2]> {
    let mut bins: Vec<[f64; 2]> = Vec::new();
    for &[k, energy] in rows {
        let bin = (k / spacing + 1e-6).round() as usize;
        while bins.len() <= bin {
            bins.push([bins.len() as f64 * spacing, 0.0]);
        }
        bins[bin][1] += energy * row_width / spacing;
    }
    bins
}

fn directional_spectra(overlay: &Overlay) -> Figure {
    let title = "Horizontal and vertical spectra";
    let mut figure = Figure::new(title, AVERAGED_OR_LAST, Axis::log("wavenumber k"), Axis::log("E"));
    let curve = |run: &Run, column: &str, side: f64| {
        density(&against_k(run, column), 1.0 / run.spec.length_unit(), std::f64::consts::TAU / side)
    };
    overlay.add(&mut figure, (0, "horizontal"), false, |run| {
        curve(run, "energy_horizontal", run.spec.domain[0].max(run.spec.domain[1]))
    });
    if overlay.has_free_dashes() {
        overlay.add(&mut figure, (1, "vertical"), false, |run| curve(run, "energy_vertical", run.spec.domain[2]));
    }
    figure
}

fn buoyancy(overlay: &Overlay) -> Figure {
    let mut figure = Figure::new("Kinetic and potential energy", "", Axis::linear("time"), Axis::linear("energy"));
    overlay.add(&mut figure, (0, "their sum"), false, |run| run.history_sum(["energy", "potential_energy"]));
    overlay.add(&mut figure, (1, "potential"), false, |run| run.history.points("time", "potential_energy"));
    figure
}

pub fn figures(overlay: &Overlay) -> Vec<Figure> {
    let mut mean = Figure::new("Time-averaged spectrum", "", Axis::log("wavenumber k"), Axis::log("E(k)"));
    overlay.add(&mut mean, (0, ""), false, |run| run.mean_spectrum.rows_where("part", 0.0).points("k", "energy"));
    overlay
        .add(&mut mean, (0, "modelled"), true, |run| run.mean_spectrum.rows_where("part", 1.0).points("k", "energy"));
    add_measured_spectra(overlay, &mut mean, &[]);
    vec![
        mean,
        spectra(overlay),
        energy(overlay),
        dissipation(overlay),
        flux(overlay),
        directional_spectra(overlay),
        buoyancy(overlay),
        history(overlay, "Buoyancy flux", "buoyancy_flux", "b⟨w′θ′⟩"),
        history(overlay, "Derivative skewness", "derivative_skewness", "S"),
        history(overlay, "Mean eddy viscosity", "eddy_viscosity", "⟨νₑ⟩"),
        history(overlay, "Dynamic coefficient", "dynamic_coefficient", "C"),
    ]
}

#[cfg(test)]
#[test]
fn the_spectrum_along_a_short_side_is_drawn_as_a_density() {
    // Rows are a quarter apart and the modes 1, and the modes at 1 and 2 have the energies 2 and 0.5.
    let rows = [0.0, 0.0, 0.0, 0.0, 8.0, 0.0, 0.0, 0.0, 2.0, 0.0];
    let rows: Vec<[f64; 2]> = rows.into_iter().enumerate().map(|(row, energy)| [row as f64 / 4.0, energy]).collect();
    assert_eq!(density(&rows, 0.25, 1.0), [[0.0, 0.0], [1.0, 2.0], [2.0, 0.5]]);
    assert_eq!(density(&rows, 0.25, 0.25), rows);
}
