//! Bardina, Ferziger & Reynolds (1980): the explicitly filtered decay, and the a-priori scores.

use serde_json::json;

use super::decay::{DecaySweep, SEEDS};
use super::{FigureCheck, INDEPENDENT, Validation};
use crate::engine::closure::Filter;
use crate::engine::measurement::history;
use crate::engine::numerics::estimate::Estimate;
use crate::error::Result;
use crate::files::report::axis::Axis;
use crate::files::report::overlay::Overlay;
use crate::files::report::plot::Figure;
use crate::files::results::Run;
use crate::studies::apriori::Study;
use crate::studies::score::stations::{Station, stations};

/// Figs 3 and 4, under a Gaussian two spacings wide and with one eddy viscosity for the box.
pub fn filtered(validation: &mut Validation) -> Result<()> {
    let kinds = ["tke", "vorticity", "smagorinsky", "two-component"];
    let models = kinds.map(|kind| json!({ "kind": kind, "average": "homogeneous" }));
    let sweep = DecaySweep { settings: &[("solver.filter", "2")], ..DecaySweep::new("filtered", SEEDS) };
    let runs = sweep.run(validation, &kinds, &models)?;
    let tke = &runs[..SEEDS];
    let vorticity = &runs[SEEDS..2 * SEEDS];

    let stations = stations()?;
    for (station, expected) in stations.iter().zip([1.05, 1.08]) {
        let name = format!("filtered, tke: energy over the measured at tU/M = {}", station.label);
        validation.add(FigureCheck::near(name, station.ratio(tke), expected, 0.04), INDEPENDENT);
    }
    show_defiltered_energy(validation, &stations, tke);
    show_defiltered_energy(validation, &stations, vorticity);
    show_viscosity_decay(validation, &stations[0], &runs);
    Ok(())
}

/// Fig. 3, for the seeds of one closure.
fn show_defiltered_energy(validation: &mut Validation, stations: &[Station], runs: &[Run]) {
    for station in stations {
        let measured = station.measured.total_energy();
        let ratios = runs.iter().map(|run| station.figure(run, history::DEFILTERED_ENERGY) / measured);
        let name = format!("filtered, {}: eq 4 over the measured total at tU/M = {}", runs[0].group, station.label);
        validation.add(FigureCheck::beside(name, Estimate::mean(ratios), 1.0), "Bardina et al., Fig. 3");
    }
}

/// The mean eddy viscosity against time up to the station `end`, over its value there.
fn viscosity_history(run: &Run, end: &Station) -> Vec<[f64; 2]> {
    let at_end = end.figure(run, history::EDDY_VISCOSITY);
    let points = run.history.points(history::TIME, history::EDDY_VISCOSITY);
    points.into_iter().take_while(|[time, _]| *time <= end.time).map(|[time, value]| [time, value / at_end]).collect()
}

/// Fig. 4, for the seeds of every closure.
fn show_viscosity_decay(validation: &mut Validation, end: &Station, runs: &[Run]) {
    let at_start = |run: &Run| viscosity_history(run, end).first().map_or(f64::NAN, |[_, value]| *value);
    for of_closure in runs.chunks(SEEDS) {
        let name = format!("filtered, {}: eddy viscosity at tU/M = 42 over that at 98", of_closure[0].group);
        let ratio = Estimate::mean(of_closure.iter().map(at_start));
        validation.add(FigureCheck::shown(name, ratio), "Bardina et al., Fig. 4");
    }

    let x_axis = Axis::linear("time");
    let y_axis = Axis::linear("⟨νₑ⟩ over its value at tU/M = 98").from(0.0);
    let mut figure = Figure::new("Decay of the eddy viscosity", "Fig. 4 of Bardina et al.", x_axis, y_axis);
    let overlay = Overlay::new(runs.iter().collect(), &[]);
    overlay.add_curves(&mut figure, 0, "", |run: &Run| viscosity_history(run, end));
    validation.page.figures([figure]);
}

/// The stress, its divergence and its work, at which a closure is correlated with the exact stress.
const LEVELS: [&str; 3] = ["tensor", "vector", "scalar"];
/// The closures of Table 4, each with its correlation at the three `LEVELS`.
const TABLE_4: [(&str, [f64; 3]); 3] =
    [("smagorinsky", [0.24, 0.20, 0.30]), ("similarity", [0.80, 0.71, 0.50]), ("mixed", [0.83, 0.74, 0.60])];
/// The width of the a-priori filter, in spacings.
const FILTER_WIDTH: u32 = 8;

/// Table 4 of Bardina et al., on a direct simulation with k_max η near 1.5, under a Gaussian.
pub fn apriori(validation: &mut Validation) -> Result<()> {
    let settings = [("grid", "64"), ("model", "none"), ("viscosity", "0.008"), ("time.end", "6")];
    let run = validation.run("dns", "forced", &settings)?;
    let models = TABLE_4.map(|(model, _)| model.into());
    let scores =
        Study::new(&run.folder, &models, &[])?.score(&validation.device, Filter::Gaussian, FILTER_WIDTH, None)?;

    for (score, (model, published)) in scores.iter().zip(TABLE_4) {
        for (index, level) in LEVELS.into_iter().enumerate() {
            let name = format!("a priori, {model}: {level} correlation");
            let check = FigureCheck::beside(name, score.correlations[index], published[index]);
            validation.add(check, "Bardina et al., Table 4, for another flow");
        }
    }
    let smagorinsky = scores[0].correlations[0];
    let similarity = scores[1].correlations[0];
    let name = "a priori: similarity's tensor correlation over Smagorinsky's";
    validation.add(FigureCheck::above(name, similarity / smagorinsky, 2.0), "Bardina et al. have 3.3");
    Ok(())
}
