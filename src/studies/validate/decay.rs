//! The decaying turbulence of Comte-Bellot & Corrsin (1971).

use serde_json::{Value, json};

use super::{Check, Estimate, INDEPENDENT, Validation};
use crate::engine::results::convergence::largest;
use crate::error::Result;
use crate::files::results::Run;
pub use crate::studies::score::stations::{Station, spectral_error, stations};

pub const SEEDS: usize = 4;

/// The resolved and the subgrid energy.
fn energies(station: &Station, run: &Run) -> [f64; 2] {
    ["energy", "subgrid_energy"].map(|column| station.figure(run, column))
}

/// A name, the closure, and the independent solver's ratios.
pub type Variant<'a> = (&'a str, Value, [f64; 2]);

/// Sweeps the labelled closures over the seeds, which vary fastest in the result.
pub fn sweep<'a>(
    validation: &mut Validation,
    [name, case]: [&str; 2],
    settings: &[(&str, &str)],
    models: impl IntoIterator<Item = (&'a str, Value)>,
    seeds: usize,
) -> Result<Vec<Run>> {
    let (labels, models): (Vec<&str>, Vec<Value>) = models.into_iter().unzip();
    let vary = [format!("model={}", Value::from(models)), format!("initial.seed=0..{seeds}")];
    let mut runs = validation.sweep(name, case, settings, &vary)?;
    for (member, run) in runs.iter_mut().enumerate() {
        run.group = labels[member / seeds].to_owned();
        run.label = format!("{}, seed {}", run.group, member % seeds);
    }
    validation.show(name, &runs);
    Ok(runs)
}

/// As `sweep`, and checks each closure's ratios.
pub fn compare(
    validation: &mut Validation,
    [name, case]: [&str; 2],
    settings: &[(&str, &str)],
    variants: &[Variant],
    seeds: usize,
    tolerance: f64,
) -> Result<Vec<Run>> {
    let models = variants.iter().map(|(label, model, _)| (*label, model.clone()));
    let runs = sweep(validation, [name, case], settings, models, seeds)?;
    for ((label, _, expected), runs) in variants.iter().zip(runs.chunks(seeds)) {
        for (station, expected) in stations()?.iter().zip(expected) {
            let figure = format!("{name}, {label}: energy over the measured at tU/M = {}", station.label);
            validation.add(Check::near(figure, station.ratio(runs), *expected, tolerance), INDEPENDENT);
        }
    }
    Ok(runs)
}

fn seeded(name: &str, seeds: usize) -> String {
    if seeds == 1 { name.to_owned() } else { format!("{name}-{seeds}-seeds") }
}

fn vortex<'a>(label: &'a str, alignment: &str, j: Value, expected: [f64; 2]) -> Variant<'a> {
    (label, json!({ "alignment": alignment, "j": j }), expected)
}

/// Figs 2 and 3 of Voelkl et al.
pub fn spectral(validation: &mut Validation, seeds: usize) -> Result<()> {
    let variants = [
        vortex("e2+e3, J = 1", "e2+e3", json!(1), [1.00, 0.93]),
        vortex("e3, J = 1", "e3", json!(1), [0.93, 0.88]),
        vortex("e2+e3, J = ∞", "e2+e3", json!("inf"), [0.92, 0.86]),
        vortex("e3, J = ∞", "e3", json!("inf"), [0.86, 0.81]),
    ];
    let runs = compare(validation, [&seeded("decay", seeds), "cbc"], &[], &variants, seeds, 0.03)?;
    let (stations, closures) = (stations()?, Vec::from_iter(runs.chunks(seeds)));
    let totals = [[0.90, 0.89], [0.83, 0.83], [0.86, 0.86], [0.79, 0.79]];
    for (((label, ..), runs), totals) in variants.iter().zip(&closures).zip(totals) {
        for (station, expected) in stations.iter().zip(totals) {
            let ratio = |run| energies(station, run).iter().sum::<f64>() / station.measured.total_energy();
            let name = format!("decay, {label}: total energy over the measured at tU/M = {}", station.label);
            validation.add(Check::near(name, Estimate::mean(runs.iter().map(ratio)), expected, 0.03), INDEPENDENT);
        }
        let shares = runs.iter().map(|run| energies(&stations[0], run)).map(|[own, subgrid]| subgrid / (own + subgrid));
        let name = format!("decay, {label}: subgrid share of the energy at tU/M = 98");
        validation.add(Check::beside(name, Estimate::mean(shares), f64::NAN), "an independent solver has 0.27 to 0.31");
    }
    let left: Vec<f64> = closures.iter().map(|runs| stations[0].ratio(runs).value).collect();
    let error = |runs: &&[Run]| Estimate::mean(runs.iter().map(|run| spectral_error(&stations, run))).value;
    let errors: Vec<f64> = closures.iter().map(error).collect();
    for (ordering, lead) in [
        ("e2+e3 keeps more energy than e3", (left[0] - left[1]).min(left[2] - left[3])),
        ("J = 1 keeps more energy than J = ∞", (left[0] - left[2]).min(left[1] - left[3])),
        ("e2+e3 with J = 1 fits the spectra best", errors[1].min(errors[2]).min(errors[3]) - errors[0]),
    ] {
        validation.add(Check::above(format!("decay: {ordering}"), lead, 0.0), "Voelkl et al., Fig. 2");
    }
    Ok(())
}

/// Fig. 4 of Voelkl et al.
pub fn compact(validation: &mut Validation, seeds: usize) -> Result<()> {
    let variants =
        [vortex("J = 1", "e2+e3", json!(1), [0.92, 0.81]), vortex("J = ∞", "e2+e3", json!("inf"), [0.85, 0.75])];
    let runs = compare(validation, [&seeded("compact-decay", seeds), "cbc-compact"], &[], &variants, seeds, 0.05)?;
    let [first, _] = stations()?;
    let lead = first.ratio(&runs[..seeds]).value - first.ratio(&runs[seeds..]).value;
    validation
        .add(Check::above("compact decay: J = 1 keeps more energy than J = ∞", lead, 0.0), "Voelkl et al., Fig. 4");
    let divergence = largest(runs.iter().flat_map(|run| run.history.column("divergence")));
    validation.add(Check::below("compact decay: largest divergence", divergence, 1e-5), "the pressure tolerance");
    Ok(())
}

pub fn closures(validation: &mut Validation) -> Result<()> {
    let named = |name: &'static str, expected| (name, json!(name), expected);
    let variants = [
        named("smagorinsky", [1.07, 1.00]),
        named("voke", [1.07, 1.00]),
        named("vorticity", [0.99, 0.93]),
        named("dynamic-smagorinsky", [1.01, 0.93]),
        named("dynamic-r", [1.09, 0.97]),
        named("rq", [1.13, 1.03]),
        ("rq, 4 cells", json!({ "kind": "rq", "cells": 4 }), [1.17, 1.07]),
        named("tke", [1.06, 0.99]),
        named("cain", [1.12, 1.03]),
        named("mixed", [1.01, 0.91]),
        ("exact Q, J = 1", json!({ "q": "exact" }), [1.07, 0.99]),
        ("exact Q, J = ∞", json!({ "q": "exact", "j": "inf" }), [0.99, 0.91]),
    ];
    compare(validation, ["closures", "cbc"], &[], &variants, 3, 0.04)?;
    compare(
        validation,
        ["cubic", "cbc"],
        &[("solver.truncation", "cubic")],
        &[named("stretched-vortex", [0.92, 0.90])],
        3,
        0.04,
    )?;
    let spiral = |label, width: f64, expected| (label, json!({ "kind": "spiral-vortex", "width": width }), expected);
    let widths = [
        spiral("spiral-vortex, width 1", 1.0, [1.195, 1.096]),
        spiral("spiral-vortex, width 1.25", 1.25, [1.023, 0.956]),
    ];
    compare(validation, ["spiral", "cbc"], &[], &widths, 3, 0.03).map(drop)
}
