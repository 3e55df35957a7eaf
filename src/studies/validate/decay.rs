//! The decaying turbulence of Comte-Bellot & Corrsin (1971).

use serde_json::{Value, json};

use super::{FigureCheck, INDEPENDENT, Validation};
use crate::engine::measurement::history;
use crate::engine::numerics::estimate::Estimate;
use crate::engine::results::convergence::largest;
use crate::error::Result;
use crate::files::results::Run;
use crate::studies::score::stations::{Station, spectral_error, stations};

/// The seeds over which the long sets average.
pub const SEEDS: usize = 4;

/// The least value. It is NaN if any is, so that no check passes for want of numbers.
fn least<const COUNT: usize>(values: [f64; COUNT]) -> f64 {
    if values.iter().any(|value| value.is_nan()) { f64::NAN } else { values.into_iter().fold(f64::INFINITY, f64::min) }
}

/// A closure, and what the independent solver has found with it.
pub struct DecayVariant {
    label: &'static str,
    model: Value,
    /// The resolved energy over the measured one, at each of the two stations.
    ratios: [f64; 2],
}

impl DecayVariant {
    pub fn new(label: &'static str, model: Value, ratios: [f64; 2]) -> Self {
        Self { label, model, ratios }
    }

    /// A closure with its defaults.
    pub fn named(name: &'static str, ratios: [f64; 2]) -> Self {
        Self::new(name, json!(name), ratios)
    }

    /// A dynamic closure with the test filter that stands for the one of Verstappen et al.
    pub fn with_trapezoid(name: &'static str, ratios: [f64; 2]) -> Self {
        Self::new(name, json!({ "kind": name, "test_filter": "trapezoid" }), ratios)
    }

    fn vortex(label: &'static str, alignment: &str, j: Value, ratios: [f64; 2]) -> Self {
        Self::new(label, json!({ "alignment": alignment, "j": j }), ratios)
    }

    fn spiral(label: &'static str, width: f64, ratios: [f64; 2]) -> Self {
        Self::new(label, json!({ "kind": "spiral-vortex", "width": width }), ratios)
    }
}

/// A sweep of the decay over closures and seeds.
pub struct DecaySweep<'a> {
    /// The name of its folder, which also begins those of its figures.
    pub name: &'a str,
    pub case: &'a str,
    pub settings: &'a [(&'a str, &'a str)],
    pub seeds: usize,
}

impl<'a> DecaySweep<'a> {
    /// In the spectral box.
    pub fn new(name: &'a str, seeds: usize) -> Self {
        Self { name, case: "cbc", settings: &[], seeds }
    }

    /// Runs each model, which has the label of the same index. The seeds vary fastest in the result.
    pub fn run(&self, validation: &mut Validation, labels: &[&str], models: &[Value]) -> Result<Vec<Run>> {
        let vary = [format!("model={}", Value::from(models)), format!("initial.seed=0..{}", self.seeds)];
        let mut runs = validation.sweep(self.name, self.case, self.settings, &vary)?;
        for (member, run) in runs.iter_mut().enumerate() {
            run.group = labels[member / self.seeds].to_owned();
            run.label = format!("{}, seed {}", run.group, member % self.seeds);
        }
        validation.show(self.name, &runs);
        Ok(runs)
    }

    /// As `run`, and checks each variant's ratios.
    pub fn compare(&self, validation: &mut Validation, variants: &[DecayVariant], tolerance: f64) -> Result<Vec<Run>> {
        let labels: Vec<&str> = variants.iter().map(|variant| variant.label).collect();
        let models: Vec<Value> = variants.iter().map(|variant| variant.model.clone()).collect();
        let runs = self.run(validation, &labels, &models)?;
        let stations = stations()?;
        for (variant, runs) in variants.iter().zip(runs.chunks(self.seeds)) {
            for (station, expected) in stations.iter().zip(variant.ratios) {
                let name =
                    format!("{}, {}: energy over the measured at tU/M = {}", self.name, variant.label, station.label);
                validation.add(FigureCheck::near(name, station.ratio(runs), expected, tolerance), INDEPENDENT);
            }
        }
        Ok(runs)
    }
}

/// The name of a sweep's folder, which keeps the quick set's one seed apart from the long set's several.
fn folder_name(name: &str, seeds: usize) -> String {
    if seeds == 1 { name.to_owned() } else { format!("{name}-{seeds}-seeds") }
}

/// Figs 2 and 3 of Voelkl et al.
pub fn spectral(validation: &mut Validation, seeds: usize) -> Result<()> {
    let variants = [
        DecayVariant::vortex("e2+e3, J = 1", "e2+e3", json!(1), [1.00, 0.93]),
        DecayVariant::vortex("e3, J = 1", "e3", json!(1), [0.93, 0.88]),
        DecayVariant::vortex("e2+e3, J = ∞", "e2+e3", json!("inf"), [0.92, 0.86]),
        DecayVariant::vortex("e3, J = ∞", "e3", json!("inf"), [0.86, 0.81]),
    ];
    // The independent solver's resolved plus subgrid energy over the measured, for each variant at each station.
    let total_ratios = [[0.90, 0.89], [0.83, 0.83], [0.86, 0.86], [0.79, 0.79]];

    let runs = DecaySweep::new(&folder_name("decay", seeds), seeds).compare(validation, &variants, 0.03)?;
    let stations = stations()?;
    let by_variant: Vec<&[Run]> = runs.chunks(seeds).collect();
    for (index, variant) in variants.iter().enumerate() {
        let label = variant.label;
        let runs = by_variant[index];
        for (station, expected) in stations.iter().zip(total_ratios[index]) {
            let ratios = runs.iter().map(|run| total_energy(station, run) / station.measured.total_energy());
            let name = format!("decay, {label}: total energy over the measured at tU/M = {}", station.label);
            validation.add(FigureCheck::near(name, Estimate::mean(ratios), expected, 0.03), INDEPENDENT);
        }
        let shares = runs.iter().map(|run| subgrid_share(&stations[0], run));
        let name = format!("decay, {label}: subgrid share of the energy at tU/M = 98");
        validation.add(FigureCheck::shown(name, Estimate::mean(shares)), "an independent solver has 0.27 to 0.31");
    }
    check_orderings(validation, &stations, &by_variant);
    Ok(())
}

fn total_energy(station: &Station, run: &Run) -> f64 {
    station.figure(run, history::ENERGY) + station.figure(run, history::SUBGRID_ENERGY)
}

fn subgrid_share(station: &Station, run: &Run) -> f64 {
    station.figure(run, history::SUBGRID_ENERGY) / total_energy(station, run)
}

/// Checks that the four variants of `spectral`, in their order there, rank as they do in the paper.
fn check_orderings(validation: &mut Validation, stations: &[Station], by_variant: &[&[Run]]) {
    let mut energies = Vec::new();
    let mut errors = Vec::new();
    for runs in by_variant {
        energies.push(stations[0].ratio(runs).value);
        errors.push(Estimate::mean(runs.iter().map(|run| spectral_error(stations, run))).value);
    }
    let alignment_lead = least([energies[0] - energies[1], energies[2] - energies[3]]);
    let cutoff_lead = least([energies[0] - energies[2], energies[1] - energies[3]]);
    let fit_lead = least([errors[1], errors[2], errors[3]]) - errors[0];

    let source = "Voelkl et al., Fig. 2";
    validation.add(FigureCheck::above("decay: e2+e3 keeps more energy than e3", alignment_lead, 0.0), source);
    validation.add(FigureCheck::above("decay: J = 1 keeps more energy than J = ∞", cutoff_lead, 0.0), source);
    validation.add(FigureCheck::above("decay: e2+e3 with J = 1 fits the spectra best", fit_lead, 0.0), source);
}

/// Fig. 4 of Voelkl et al.
pub fn compact(validation: &mut Validation, seeds: usize) -> Result<()> {
    let variants = [
        DecayVariant::vortex("J = 1", "e2+e3", json!(1), [0.92, 0.81]),
        DecayVariant::vortex("J = ∞", "e2+e3", json!("inf"), [0.85, 0.75]),
    ];
    let name = folder_name("compact-decay", seeds);
    let sweep = DecaySweep { case: "cbc-compact", ..DecaySweep::new(&name, seeds) };
    let runs = sweep.compare(validation, &variants, 0.05)?;

    let [first_station, _] = stations()?;
    let (with_cutoff, without_cutoff) = runs.split_at(seeds);
    let lead = first_station.ratio(with_cutoff).value - first_station.ratio(without_cutoff).value;
    let check = FigureCheck::above("compact decay: J = 1 keeps more energy than J = ∞", lead, 0.0);
    validation.add(check, "Voelkl et al., Fig. 4");

    let divergence = largest(runs.iter().map(largest_divergence));
    validation.add(FigureCheck::below("compact decay: largest divergence", divergence, 1e-5), "the pressure tolerance");
    Ok(())
}

/// NaN if the run has not measured it.
fn largest_divergence(run: &Run) -> f64 {
    largest(run.history.values(history::DIVERGENCE).unwrap_or_default())
}

/// The other closures, beside the independent solver.
pub fn closures(validation: &mut Validation) -> Result<()> {
    let seeds = 3;
    let variants = [
        DecayVariant::named("smagorinsky", [1.07, 1.00]),
        DecayVariant::named("voke", [1.07, 1.00]),
        DecayVariant::named("vorticity", [0.99, 0.93]),
        DecayVariant::with_trapezoid("dynamic-smagorinsky", [1.01, 0.93]),
        DecayVariant::with_trapezoid("dynamic-r", [1.09, 0.97]),
        DecayVariant::named("rq", [1.13, 1.03]),
        DecayVariant::new("rq, 4 cells", json!({ "kind": "rq", "cells": 4 }), [1.17, 1.07]),
        DecayVariant::named("tke", [1.06, 0.99]),
        DecayVariant::named("cain", [1.12, 1.03]),
        DecayVariant::named("mixed", [1.01, 0.91]),
        DecayVariant::new("exact Q, J = 1", json!({ "q": "exact" }), [1.07, 0.99]),
        DecayVariant::new("exact Q, J = ∞", json!({ "q": "exact", "j": "inf" }), [0.99, 0.91]),
    ];
    DecaySweep::new("closures", seeds).compare(validation, &variants, 0.04)?;

    let cubic = DecaySweep { settings: &[("solver.truncation", "cubic")], ..DecaySweep::new("cubic", seeds) };
    cubic.compare(validation, &[DecayVariant::named("stretched-vortex", [0.92, 0.90])], 0.04)?;

    let widths = [
        DecayVariant::spiral("spiral-vortex, width 1", 1.0, [1.195, 1.096]),
        DecayVariant::spiral("spiral-vortex, width 1.25", 1.25, [1.023, 0.956]),
    ];
    DecaySweep::new("spiral", seeds).compare(validation, &widths, 0.03)?;
    Ok(())
}

#[cfg(test)]
#[test]
fn the_least_value_hides_no_nan() {
    assert_eq!(least([2.0, -1.0, 3.0]), -1.0);
    assert!(least([1.0, f64::NAN]).is_nan());
}
