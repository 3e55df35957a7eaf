//! Turbulence between walls with buoyancy, rotation and sliding, and the flows that formulas start or drive.

use super::{FigureCheck, Validation};
use crate::engine::measurement::{ColumnName, Measurement, figures, history, means, profiles, scalars};
use crate::engine::numerics::curve::{fitted_slope, interpolate};
use crate::engine::numerics::estimate::Estimate;
use crate::engine::results::convergence::largest;
use crate::engine::results::layers::momentum_thicknesses;
use crate::error::Result;
use crate::files::report::kerr_nusselt;
use crate::files::results::Run;

const KRISTOFFERSEN: &str = "Kristoffersen & Andersson (1993)";
const KOTTURSHETTAR: &str = "Kotturshettar, Costa & Pecnik (2025)";
const BEARE: &str = "Beare et al. (2006), nine codes at 6.25 m";
/// The names of the scalars in the channels and in the atmosphere.
const HEAT: &str = "heat";
const THETA: &str = "theta";

fn scaled(estimate: Estimate, factor: f64) -> Estimate {
    Estimate { value: estimate.value * factor, error: estimate.error * factor.abs() }
}

pub fn convection(validation: &mut Validation) -> Result<()> {
    let run = validation.run("convection", "convection", &[])?;
    let rayleigh = run.estimate(scalars::RAYLEIGH.of(HEAT)).value;
    let nusselt = run.estimate(scalars::NUSSELT_WALLS.of(HEAT));
    validation.add(FigureCheck::relative("convection: Nu", nusselt, kerr_nusselt(rayleigh), 0.06), "Kerr (1996)");

    // The depth and the walls' difference are 1. The flow then loses b D (Nu − 1), and the variance 2D Nu.
    let heat = &run.spec.scalars[0];
    let diffusivity = heat.diffusivity(run.spec.viscosity);
    let mut from_flow =
        scaled(run.estimate(figures::MEAN_DISSIPATION), 1.0 / (heat.buoyancy.unwrap_or(f64::NAN) * diffusivity));
    from_flow.value += 1.0;
    let from_scalar = scaled(run.estimate(scalars::MEAN_DISSIPATION.of(HEAT)), 0.5 / diffusivity);
    for (name, found) in [("the flow's dissipation", from_flow), ("the scalar's dissipation", from_scalar)] {
        let check = FigureCheck::relative(format!("convection: Nu from {name}"), found, nusselt.value, 0.02);
        validation.add(check, "Nu from the walls' flux");
    }
    validation.show("convection", &[run]);
    Ok(())
}

/// One rotation number of the direct simulations.
struct Rotating {
    number: f64,
    bulk_velocity: f64,
    /// u_τ of the unstable and of the stable wall, over the global one.
    friction: [f64; 2],
    /// dU/dz in the core over 2Ω.
    slope: Option<f64>,
    /// What whorls gives at each wall where it departs from the source.
    recorded: [Option<Estimate>; 2],
}

const ROTATING: [Rotating; 2] = [
    Rotating { number: 0.1, bulk_velocity: 15.6, friction: [1.185, 0.760], slope: None, recorded: [None; 2] },
    // In a steady channel the squares of the two average 1, and those of this pair average 0.96. The record has the
    // standard error of the stable wall at Ro = 0.1, since this one drifts too slowly for a run to tell its own.
    Rotating {
        number: 0.5,
        bulk_velocity: 15.25,
        friction: [1.207, 0.679],
        slope: Some(0.97),
        recorded: [None, Some(Estimate { value: 0.727, error: 0.005 })],
    },
];
/// The distances from the unstable wall, over δ, between which the profile at Ro = 0.5 is straight.
const STRAIGHT_CORE: std::ops::Range<f64> = 0.4..1.0;

pub fn rotating_channel(validation: &mut Validation) -> Result<()> {
    let mut runs = Vec::new();
    for known in &ROTATING {
        let rotation = (100.0 * known.number * known.bulk_velocity / 2.0).round() / 100.0;
        let name = format!("rotating-channel-{}", known.number);
        let run = validation.run(&name, "rotating-channel", &[("rotation", &format!("[0, {rotation}, 0]"))])?;
        let label = format!("Ro = {}", known.number);
        // Rotation about +y opposes the mean vorticity of the upper half, and so makes that unstable.
        let walls = [("unstable", figures::RE_TAU_UPPER), ("stable", figures::RE_TAU_LOWER)];
        for (index, (wall, figure)) in walls.into_iter().enumerate() {
            let found = scaled(run.estimate(figure), run.spec.viscosity);
            let name = format!("{label}: u_τ of the {wall} wall");
            let check = FigureCheck::relative(name, found, known.friction[index], 0.06);
            match known.recorded[index] {
                Some(recorded) => validation.add_departure(check, KRISTOFFERSEN, recorded),
                None => validation.add(check, KRISTOFFERSEN),
            }
        }
        let bulk = run.estimate(figures::BULK_VELOCITY_PLUS);
        validation.add(FigureCheck::beside(format!("{label}: U_b⁺"), bulk, known.bulk_velocity), KRISTOFFERSEN);
        if let Some(slope) = known.slope {
            let mut core = run.profiles.points(profiles::Z, profiles::U_MEAN);
            core.retain(|[z, _]| STRAIGHT_CORE.contains(&(2.0 - z)));
            let found = -fitted_slope(&core) / (2.0 * rotation);
            validation.add(
                FigureCheck::relative(format!("{label}: the core's slope over 2Ω"), found, slope, 0.1),
                KRISTOFFERSEN,
            );
        }
        runs.push(run);
    }
    validation.show("rotating-channel", &runs);
    Ok(())
}

pub fn stratified_channel(validation: &mut Validation) -> Result<()> {
    let mut runs = Vec::new();
    for (richardson, bulk, nusselt) in [("0", 17.72, 12.10), ("24", 18.82, 7.32)] {
        let name = format!("stratified-channel-{richardson}");
        let run = validation.run(&name, "stratified-channel", &[("scalars.heat.buoyancy", richardson)])?;
        let label = format!("Ri_τ = {richardson}");
        let found = run.estimate(figures::BULK_VELOCITY_PLUS);
        validation.add(FigureCheck::relative(format!("{label}: U_b⁺"), found, bulk, 0.05), KOTTURSHETTAR);
        let found = run.estimate(scalars::NUSSELT_WALLS.of(HEAT));
        validation.add(
            FigureCheck::relative(format!("{label}: flux over conduction's"), found, nusselt, 0.12),
            KOTTURSHETTAR,
        );
        runs.push(run);
    }
    validation.show("stratified-channel", &runs);
    Ok(())
}

pub fn couette(validation: &mut Validation) -> Result<()> {
    let run = validation.run("couette", "couette", &[])?;
    let stresses = run.profiles.values(profiles::TOTAL_SHEAR_STRESS).unwrap_or_default();
    let departure = largest(stresses.iter().map(|stress| stress - 1.0));
    validation
        .add(FigureCheck::below("couette: departure of the total stress from the wall's", departure, 0.05), "exact");
    validation.add(FigureCheck::shown("couette: Re_τ", run.estimate(figures::RE_TAU)), "");
    validation.show("couette", &[run]);
    Ok(())
}

/// The layer has forgotten its start, and does not yet feel the box, while its thickness lies in this range.
const SELF_SIMILAR: std::ops::Range<f64> = 2.5..6.0;

pub fn mixing_layer(validation: &mut Validation) -> Result<()> {
    let run = validation.run("mixing-layer", "mixing-layer", &[])?;
    let mut thicknesses = momentum_thicknesses(&run);
    thicknesses.retain(|[_, thickness]| SELF_SIMILAR.contains(thickness));
    let check = FigureCheck::relative("mixing-layer: growth rate over ΔU", fitted_slope(&thicknesses), 0.014, 0.15);
    validation.add(check, "Rogers & Moser (1994)");
    validation.show("mixing-layer", &[run]);
    Ok(())
}

/// In a steady state the stress balances the force F sin z, and so is −F cos z.
pub fn kolmogorov(validation: &mut Validation) -> Result<()> {
    let run = validation.run("kolmogorov", "kolmogorov", &[])?;
    let power = run.estimate(figures::MEAN_POWER);
    let dissipation = run.estimate(figures::MEAN_DISSIPATION).value;
    validation.add(FigureCheck::relative("kolmogorov: power", power, dissipation, 0.05), "its own dissipation");

    let times = run.means.distinct(means::TIME).into_iter().filter(|&time| time >= run.spec.statistics.start);
    let amplitude = |time: f64| {
        let rows = run.means.rows_where(means::TIME, time);
        let wave =
            |column: Measurement| rows.points(means::Z, column).iter().map(|[z, stress]| stress * z.cos()).sum::<f64>();
        -2.0 * (wave(means::UW) + wave(means::TAU_XZ)) / rows.rows().len() as f64
    };
    let found = Estimate::mean(times.map(amplitude));
    let check = FigureCheck::relative(
        "kolmogorov: amplitude of the stress",
        found,
        run.spec.force_formulas.as_ref().map_or(f64::NAN, |[x, ..]| x.largest),
        0.1,
    );
    validation.add(check, "exact");
    validation.show("kolmogorov", &[run]);
    Ok(())
}

/// The fastest mean wind at any height.
fn jet_speed(run: &Run) -> f64 {
    largest(run.profiles.points(profiles::U_MEAN, profiles::V_MEAN).iter().map(|[u, v]| u.hypot(*v)))
}

pub fn stable_layer(validation: &mut Validation) -> Result<()> {
    const LILLY: &[(&str, &str)] = &[
        ("model", r#"{"kind": "smagorinsky", "constant": 0.12, "stability": true}"#),
        ("scalars.theta.flux", r#"{"kind": "eddy", "prandtl": 0.5}"#),
    ];
    const VORTEX: &[(&str, &str)] = &[("model", r#"{"kind": "stretched-vortex", "refresh": "step"}"#)];
    let mut runs = Vec::new();
    for (closure, settings, is_held) in
        [("deardorff", &[][..], true), ("smagorinsky", LILLY, true), ("stretched-vortex", VORTEX, false)]
    {
        let run = validation.run(&format!("stable-layer-{closure}"), "stable-layer", settings)?;
        // Each has the mean of the codes, and their standard deviation.
        let figures: [(&str, Estimate, f64, f64); 4] = [
            ("depth", run.estimate(figures::LAYER_DEPTH), 175.0, 28.0),
            ("u_τ", run.estimate(figures::FRICTION_VELOCITY), 0.272, 0.020),
            ("heat flux", run.estimate(scalars::WALL_FLUX.of(THETA)), -0.0116, 0.0017),
            ("jet", jet_speed(&run).into(), 9.36, 0.14),
        ];
        for (name, found, mean, spread) in figures {
            let name = format!("stable-layer, {closure}: {name}");
            let check = if is_held {
                FigureCheck::near(name, found, mean, 2.0 * spread)
            } else {
                FigureCheck::beside(name, found, mean)
            };
            validation.add(check, BEARE);
        }
        runs.push(run);
    }
    validation.show("stable-layer", &runs);
    Ok(())
}

pub fn convective_layer(validation: &mut Validation) -> Result<()> {
    let run = validation.run("convective-layer", "convective-layer", &[])?;
    let column = |measurement: Measurement| -> ColumnName { measurement.of(THETA) };
    let fluxes = run.profiles.points(profiles::Z_ABSOLUTE, column(scalars::TOTAL_FLUX));
    let depth = run.estimate(figures::LAYER_DEPTH);
    let least = interpolate(&fluxes, depth.value);
    validation
        .add(FigureCheck::beside("convective-layer: least flux over the ground's", least, -0.2), "the usual figure");
    validation.add(FigureCheck::shown("convective-layer: depth", depth), "");

    let warming = run.history.points(history::TIME, column(scalars::MEAN));
    let supply = run.estimate(column(scalars::WALL_FLUX)).value / run.spec.domain[2];
    validation.add(
        FigureCheck::relative("convective-layer: rate of warming", fitted_slope(&warming), supply, 0.005),
        "exact",
    );
    validation.show("convective-layer", &[run]);
    Ok(())
}
