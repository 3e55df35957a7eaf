//! Bardina, Ferziger & Reynolds (1980): the explicitly filtered decay, and the a-priori scores.

use serde_json::json;

use super::{Check, Estimate, INDEPENDENT, Validation, decay};
use crate::engine::closure::Filter;
use crate::error::Result;
use crate::files::report::axis::Axis;
use crate::files::report::overlay::Overlay;
use crate::files::report::plot::Figure;
use crate::files::results::Run;
use crate::studies::apriori::Study;

/// The mean eddy viscosity up to the station `end`, over its value there.
fn viscosity_history(run: &Run, end: &decay::Station) -> Vec<[f64; 2]> {
    let last = end.figure(run, "eddy_viscosity");
    let points = run.history.points("time", "eddy_viscosity").into_iter().take_while(|point| point[0] <= end.time);
    points.map(|[time, value]| [time, value / last]).collect()
}

/// Figs 3 and 4, under a Gaussian two spacings wide and with one eddy viscosity for the box.
pub fn filtered(validation: &mut Validation) -> Result<()> {
    let models = ["tke", "vorticity", "smagorinsky", "two-component"]
        .map(|kind| (kind, json!({ "kind": kind, "average": "homogeneous" })));
    let runs = decay::sweep(validation, ["filtered", "cbc"], &[("solver.filter", "2")], models, decay::SEEDS)?;
    let (closures, stations): (Vec<&[Run]>, _) = (runs.chunks(decay::SEEDS).collect(), decay::stations()?);
    for (station, expected) in stations.iter().zip([1.05, 1.08]) {
        let name = format!("filtered, tke: energy over the measured at tU/M = {}", station.label);
        validation.add(Check::near(name, station.ratio(closures[0]), expected, 0.04), INDEPENDENT);
    }
    for (runs, station) in closures.iter().take(2).flat_map(|runs| stations.iter().map(move |station| (runs, station)))
    {
        let total = |run: &Run| station.figure(run, "defiltered_energy");
        let ratio = Estimate::mean(runs.iter().map(|run| total(run) / station.measured.total_energy()));
        let name = format!("filtered, {}: eq 4 over the measured total at tU/M = {}", runs[0].group, station.label);
        validation.add(Check::beside(name, ratio, 1.0), "Bardina et al., Fig. 3");
    }
    let history = |run: &Run| viscosity_history(run, &stations[0]);
    let fall = |run: &Run| history(run).first().map_or(f64::NAN, |point| point[1]);
    for runs in &closures {
        let name = format!("filtered, {}: eddy viscosity at tU/M = 42 over that at 98", runs[0].group);
        validation.add(Check::beside(name, Estimate::mean(runs.iter().map(fall)), f64::NAN), "Bardina et al., Fig. 4");
    }
    let axes = (Axis::linear("time"), Axis::linear("⟨νₑ⟩ over its value at tU/M = 98").from(0.0));
    let mut figure = Figure::new("Decay of the eddy viscosity", "Fig. 4 of Bardina et al.", axes.0, axes.1);
    Overlay::new(runs.iter().collect(), &[]).add(&mut figure, (0, ""), false, history);
    validation.page.figures([figure]);
    Ok(())
}

/// Table 4 of Bardina et al., on a direct simulation with k_max η near 1.5, under a Gaussian eight spacings wide.
pub fn apriori(validation: &mut Validation) -> Result<()> {
    let run = validation.run(
        "dns",
        "forced",
        &[("grid", "64"), ("model", "none"), ("viscosity", "0.008"), ("time.end", "6")],
    )?;
    let published =
        [("smagorinsky", [0.24, 0.20, 0.30]), ("similarity", [0.80, 0.71, 0.50]), ("mixed", [0.83, 0.74, 0.60])];
    let scores = Study::new(&run.folder, &published.map(|(name, _)| name.into()), &[])?.score(
        &validation.device,
        Filter::Gaussian,
        8,
        None,
    )?;
    for (score, (name, values)) in scores.iter().zip(published) {
        for (level, (found, value)) in
            ["tensor", "vector", "scalar"].into_iter().zip(score.correlations.into_iter().zip(values))
        {
            validation.add(
                Check::beside(format!("a priori, {name}: {level} correlation"), found, value),
                "Bardina et al., Table 4, for another flow",
            );
        }
    }
    let lead = scores[1].correlations[0] / scores[0].correlations[0];
    validation.add(
        Check::above("a priori: similarity's tensor correlation over Smagorinsky's", lead, 2.0),
        "Bardina et al. have 3.3",
    );
    Ok(())
}
