//! Rotation, buoyancy and each kind of forcing.

use std::f64::consts::TAU;

use super::{Check, Estimate, LEAN, Validation};
use crate::case::Case;
use crate::engine::field::{Field, Volume};
use crate::engine::measurement::history::{DERIVATIVE_SKEWNESS, ENERGY, POTENTIAL_ENERGY, TIME};
use crate::error::Result;
use crate::gpu::Device;
use crate::gpu::precision::Precision;
use crate::studies::simulation::Simulation;

const BOXES: [&str; 2] = ["spectral", "compact"];
/// An ideal fluid with 2Ω = 3 and N = 2.
const IDEAL: [(&str, &str); 4] = [
    ("viscosity", "0"),
    ("model", "none"),
    ("rotation", "[0, 0, 1.5]"),
    ("scalars.heat", r#"{"diffusivity": 0, "gradient": [0, 0, 0.5], "buoyancy": 8}"#),
];

pub fn ideal(settings: &[(&str, &str)]) -> Result<Case> {
    Case::built_in("stratified")?.with(&IDEAL)?.with(settings)
}

/// The error of an inertia-gravity wave along (1, −1, 1) after one period, over its amplitude.
pub fn wave_error(device: &Device, settings: &[(&str, &str)]) -> Result<f64> {
    let case = ideal(settings)?;
    let (axes, spacing, frequency) =
        (case.spec.coordinates(), case.spec.spacing(), ((4.0 * 2.0 + 9.0) / 3.0f64).sqrt());
    let value = |part: usize, at: [usize; 3]| {
        let [x, y, z] = [0, 1, 2]
            .map(|axis| axes[axis][at[axis]] + f64::from(axis == part) * case.spec.solver.stagger() * spacing[axis]);
        let (sine, cosine) = (x - y + z).sin_cos();
        let turned = 1.5 * sine / frequency;
        0.01 * [-0.5 * cosine - turned, 0.5 * cosine - turned, cosine, 0.5 * sine / frequency][part]
    };
    let start = Field::new(
        (0..4).map(|part| Volume::from_fn(case.spec.size(), Precision::F64, |at| value(part, at))).collect(),
    );
    let mut simulation = Simulation::from_field(&case, device, &start)?;
    simulation.advance_to(TAU / frequency)?;
    Ok(start.relative_difference(&Field::new([simulation.velocity()?.parts(), &simulation.scalars()?].concat())))
}

/// The share of the kinetic and potential energy that ideal turbulence has lost by time 0.4.
pub fn energy_loss(device: &Device, settings: &[(&str, &str)]) -> Result<f64> {
    let mut simulation = Simulation::new(&ideal(&[("initial.k_peak", "2")])?.with(settings)?, device)?;
    let start = simulation.statistics().energy;
    simulation.advance_to(0.4)?;
    let latest = &simulation.member().latest;
    Ok(1.0 - (latest.last(ENERGY.name) + latest.last(POTENTIAL_ENERGY.name)) / start)
}

pub fn exact(validation: &mut Validation) -> Result<()> {
    let device = validation.device.clone();
    for (solver, conserving) in
        BOXES.into_iter().zip(["spectral", r#"{"kind": "compact", "advection": "skew-symmetric"}"#])
    {
        let error = wave_error(&device, &[("solver", solver), ("grid", "16")])?;
        validation.add(
            Check::below(format!("{solver}: error of an inertia-gravity wave after a period"), error, 0.02),
            "exact",
        );
        let loss = |dt: &str| energy_loss(&device, &[("solver", conserving), ("grid", "16"), ("time.dt", dt)]);
        let order = (loss("0.04")? / loss("0.02")?).log2();
        validation.add(
            Check::near(
                format!("{solver}: order in time of the loss of kinetic and potential energy"),
                order,
                3.0,
                0.2,
            ),
            "RK3",
        );
    }
    Ok(())
}

pub fn balances(validation: &mut Validation) -> Result<()> {
    let forcings = [
        ("band", r#"{"kind": "band", "power": 0.1, "k_max": 2.5}"#),
        ("linear-power", r#"{"kind": "linear", "power": 0.1}"#),
        ("linear-energy", r#"{"kind": "linear", "energy": 0.4}"#),
        ("random", r#"{"kind": "random", "power": 0.1, "k_max": 2.5}"#),
    ];
    for (solver, (kind, forcing)) in BOXES.into_iter().flat_map(|solver| forcings.map(|forcing| (solver, forcing))) {
        let mut settings = vec![
            ("solver", solver),
            ("grid", "16"),
            ("forcing", forcing),
            ("time.end", "150"),
            ("statistics.start", "20"),
            LEAN,
        ];
        settings.extend((kind == "random").then_some(("initial", "rest")));
        let run = validation.run(&format!("{solver}-{kind}"), "forced", &settings)?;
        let [loss, power] = ["mean_dissipation", "mean_power"].map(|name| run.estimate(name));
        let check = Check::near(
            format!("{solver}, {kind}: mean dissipation"),
            loss,
            power.value,
            3.0 * loss.error.hypot(power.error),
        );
        validation.add(check, "the power, within three standard errors");
    }
    Ok(())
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
    let rows = run.history.points(TIME.name, DERIVATIVE_SKEWNESS.name);
    let settled: Vec<f64> = rows.iter().filter(|row| row[0] >= run.spec.statistics.start).map(|row| row[1]).collect();
    let batches =
        settled.chunks(settled.len().div_ceil(6).max(1)).map(|batch| Estimate::mean(batch.iter().copied()).value);
    validation.add(
        Check::near("resolved and forced: derivative skewness", Estimate::mean(batches), -0.5, 0.1),
        "Sreenivasan & Antonia (1997)",
    );
    validation.add(Check::above("resolved and forced: k_max η", run.summary.figure("resolution"), 1.0), "");
    validation.show("A resolved forced box", &[run]);
    Ok(())
}

pub fn rotation(validation: &mut Validation) -> Result<()> {
    let runs =
        validation.sweep("rotating", "rotating", &[], &["rotation=[[0,0,0],[0,0,2.5],[0,0,5],[0,0,10]]".to_owned()])?;
    for pair in runs.windows(2) {
        let [slower, faster] =
            [&pair[0], &pair[1]].map(|run| run.spec.forces.first().map_or(0.0, |rotation| rotation.values[2]));
        let ratio = pair[1].summary.figure(ENERGY.name) / pair[0].summary.figure(ENERGY.name);
        validation.add(
            Check::above(format!("rotating: the last energy at Ω = {faster} over that at {slower}"), ratio, 1.0),
            "Bardina, Ferziger & Rogallo (1985)",
        );
    }
    validation.show("Decay under rotation", &runs);
    Ok(())
}
