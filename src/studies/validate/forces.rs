//! Rotation, buoyancy and each kind of forcing.

use std::f64::consts::TAU;

use super::check::chance_difference;
use super::exact::order_of_accuracy;
use super::{FigureCheck, TABLES_ONLY, Validation};
use crate::case::Case;
use crate::engine::field::{Field, Volume};
use crate::engine::measurement::{figures, history};
use crate::engine::numerics::estimate::Estimate;
use crate::error::Result;
use crate::files::results::Run;
use crate::gpu::Device;
use crate::gpu::precision::Precision;
use crate::studies::simulation::Simulation;

/// An ideal fluid with 2Ω = 3 and N = 2.
const IDEAL: [(&str, &str); 4] = [
    ("viscosity", "0"),
    ("model", "none"),
    ("rotation", "[0, 0, 1.5]"),
    ("scalars.heat", r#"{"diffusivity": 0, "gradient": [0, 0, 0.5], "buoyancy": 8}"#),
];
const WAVE_AMPLITUDE: f64 = 0.01;

/// A rotating and stratified box without viscosity, diffusion or a closure.
pub fn ideal(settings: &[(&str, &str)]) -> Result<Case> {
    Case::built_in("stratified")?.with(&IDEAL)?.with(settings)
}

/// u, v, w and θ at time 0 of an inertia-gravity wave along (1, −1, 1) in the ideal fluid, where w has amplitude 1.
fn inertia_gravity_wave([x, y, z]: [f64; 3], frequency: f64) -> [f64; 4] {
    let (sine, cosine) = (x - y + z).sin_cos();
    let turned_by_rotation = 1.5 * sine / frequency;
    [-0.5 * cosine - turned_by_rotation, 0.5 * cosine - turned_by_rotation, cosine, 0.5 * sine / frequency]
}

/// The error of an inertia-gravity wave along (1, −1, 1) after one period, over its amplitude.
pub fn wave_error(device: &Device, settings: &[(&str, &str)]) -> Result<f64> {
    let case = ideal(settings)?;
    let axes = case.spec.coordinates();
    let spacing = case.spec.spacing();
    let stagger = case.spec.solver.stagger();
    // ω² = (N² (kx² + ky²) + (2Ω)² kz²)/|k|².
    let frequency = f64::sqrt((4.0 * 2.0 + 9.0) / 3.0);

    let value = |part: usize, point: [usize; 3]| {
        // On a staggered grid each component of the velocity lies further along its own axis.
        let place = [0, 1, 2].map(|axis| axes[axis][point[axis]] + f64::from(axis == part) * stagger * spacing[axis]);
        WAVE_AMPLITUDE * inertia_gravity_wave(place, frequency)[part]
    };
    let volume = |part: usize| Volume::from_fn(case.spec.size(), Precision::F64, |point| value(part, point));
    let start = Field::new((0..4).map(volume).collect());

    let mut simulation = Simulation::from_field(&case, device, &start)?;
    simulation.advance_to(TAU / frequency)?;
    let end = Field::new([simulation.velocity()?.parts(), &simulation.scalars()?].concat());
    Ok(start.relative_difference(&end))
}

/// The share of the kinetic and potential energy that ideal turbulence has lost by time 0.4.
pub fn energy_loss(device: &Device, settings: &[(&str, &str)]) -> Result<f64> {
    let case = ideal(&[("initial.k_peak", "2")])?.with(settings)?;
    let mut simulation = Simulation::new(&case, device)?;
    let start = simulation.statistics().energy;
    simulation.advance_to(0.4)?;
    let latest = &simulation.member().latest;
    let kinetic = latest.last_value(history::ENERGY).unwrap_or(f64::NAN);
    let potential = latest.last_value(history::POTENTIAL_ENERGY).unwrap_or(f64::NAN);
    Ok(1.0 - (kinetic + potential) / start)
}

pub fn exact(validation: &mut Validation) -> Result<()> {
    exact_in_box(validation, "spectral", "spectral")?;
    exact_in_box(validation, "compact", r#"{"kind": "compact", "advection": "skew-symmetric"}"#)
}

/// `conserving` is the form of the solver in which only the time steps lose energy.
fn exact_in_box(validation: &mut Validation, solver: &str, conserving: &str) -> Result<()> {
    let error = wave_error(&validation.device, &[("solver", solver), ("grid", "16")])?;
    let name = format!("{solver}: error of an inertia-gravity wave after a period");
    validation.add(FigureCheck::below(name, error, 0.02), "exact");

    let loss_with_step =
        |dt: &str| energy_loss(&validation.device, &[("solver", conserving), ("grid", "16"), ("time.dt", dt)]);
    let order = order_of_accuracy(loss_with_step("0.04")?, loss_with_step("0.02")?);
    let name = format!("{solver}: order in time of the loss of kinetic and potential energy");
    validation.add(FigureCheck::near(name, order, 3.0, 0.2), "RK3");
    Ok(())
}

/// Under every kind of forcing, the mean dissipation must equal the mean power.
pub fn balances(validation: &mut Validation) -> Result<()> {
    let forcings = [
        ("band", r#"{"kind": "band", "power": 0.1, "k_max": 2.5}"#),
        ("linear-power", r#"{"kind": "linear", "power": 0.1}"#),
        ("linear-energy", r#"{"kind": "linear", "energy": 0.4}"#),
        ("random", r#"{"kind": "random", "power": 0.1, "k_max": 2.5}"#),
    ];
    for solver in ["spectral", "compact"] {
        for (kind, forcing) in forcings {
            let mut settings = vec![
                ("solver", solver),
                ("grid", "16"),
                ("forcing", forcing),
                ("time.end", "150"),
                ("statistics.start", "20"),
                TABLES_ONLY,
            ];
            if kind == "random" {
                settings.push(("initial", "rest"));
            }
            let run = validation.run(&format!("{solver}-{kind}"), "forced", &settings)?;
            let dissipation = run.estimate(figures::MEAN_DISSIPATION);
            let power = run.estimate(figures::MEAN_POWER);
            let name = format!("{solver}, {kind}: mean dissipation");
            let check = FigureCheck::near(name, dissipation, power.value, chance_difference(dissipation, power));
            validation.add(check, "the power, within three standard errors");
        }
    }
    Ok(())
}

/// The mean skewness over the time of the averages. Neighbouring rows are alike, so its error comes from batch means.
fn mean_skewness(run: &Run) -> Estimate {
    const BATCHES: usize = 6;
    let mut points = run.history.points(history::TIME, history::DERIVATIVE_SKEWNESS);
    points.retain(|[time, _]| *time >= run.spec.statistics.start);
    let batch_length = points.len().div_ceil(BATCHES).max(1);
    let batch_mean = |batch: &[[f64; 2]]| Estimate::mean(batch.iter().map(|[_, skewness]| *skewness)).value;
    Estimate::mean(points.chunks(batch_length).map(batch_mean))
}

pub fn skewness(validation: &mut Validation) -> Result<()> {
    let settings = [
        ("model", "none"),
        ("viscosity", "0.02"),
        ("time.end", "60"),
        ("statistics.start", "15"),
        ("reference", "null"),
    ];
    let run = validation.run("forced-resolved", "forced", &settings)?;
    let check = FigureCheck::near("resolved and forced: derivative skewness", mean_skewness(&run), -0.5, 0.1);
    validation.add(check, "Sreenivasan & Antonia (1997)");
    let resolution = run.estimate(figures::RESOLUTION).value;
    validation.add(FigureCheck::above("resolved and forced: k_max η", resolution, 1.0), "");
    validation.show("A resolved forced box", &[run]);
    Ok(())
}

/// Ω about z, in a case whose only force is rotation. At Ω = 0 it has no force at all.
fn rotation_rate(run: &Run) -> f64 {
    run.spec.forces.first().map_or(0.0, |rotation| rotation.values[2])
}

/// Rotation hinders the cascade, so turbulence that turns faster must keep more of its energy.
pub fn rotation(validation: &mut Validation) -> Result<()> {
    let vary = ["rotation=[[0,0,0],[0,0,2.5],[0,0,5],[0,0,10]]".to_owned()];
    let runs = validation.sweep("rotating", "rotating", &[], &vary)?;
    for (slower, faster) in runs.iter().zip(&runs[1..]) {
        let ratio = faster.estimate(history::ENERGY).value / slower.estimate(history::ENERGY).value;
        let name = format!(
            "rotating: the last energy at Ω = {} over that at {}",
            rotation_rate(faster),
            rotation_rate(slower)
        );
        validation.add(FigureCheck::above(name, ratio, 1.0), "Bardina, Ferziger & Rogallo (1985)");
    }
    validation.show("Decay under rotation", &runs);
    Ok(())
}
