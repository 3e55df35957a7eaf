//! Exact solutions for the forces and the boundaries of a channel, and for formulas on every solver.

use std::f64::consts::{PI, TAU};

use rustfft::num_complex::Complex64;

use super::{FigureCheck, Validation};
use crate::case::Case;
use crate::engine::field::Field;
use crate::engine::measurement::history;
use crate::engine::results::convergence::largest;
use crate::error::Result;
use crate::studies::simulation::Simulation;

type Settings<'a> = [(&'a str, &'a str)];

/// The share by which each figure may miss.
const TOLERANCE: f64 = 5e-3;
const CHANDRASEKHAR: &str = "Chandrasekhar (1961)";
const FREE_TOP: (&str, &str) = ("solver.top", "free-slip");
const FREE_BOTTOM: (&str, &str) = ("solver.bottom", "free-slip");

/// A layer of unit depth and unit viscosity, at rest and with nothing to drive it.
fn layer(settings: &[&Settings]) -> Result<Case> {
    let plain = [
        ("grid", "[8, 8, 21]"),
        ("domain", "[2, 2, 1]"),
        ("viscosity", "1"),
        ("solver.pressure_gradient", "0"),
        ("model", "none"),
        ("initial", "rest"),
        ("time.end", "10"),
    ];
    Case::built_in("channel-180")?.with(&[&plain[..], &settings.concat()].concat())
}

fn advanced(validation: &Validation, case: &Case, time: f64) -> Result<Simulation> {
    let mut simulation = Simulation::new(case, &validation.device)?;
    simulation.advance_to(time)?;
    Ok(simulation)
}

fn add_error(validation: &mut Validation, name: &str, error: f64) {
    validation.add(FigureCheck::below(format!("{name}: error"), error, TOLERANCE), "exact");
}

/// Checks the velocity at a time against u + iv as a function of z.
fn check_stream(
    validation: &mut Validation,
    name: &str,
    case: &Case,
    time: f64,
    exact: impl Fn(f64) -> Complex64 + Sync,
) -> Result<()> {
    let [_, _, heights] = case.coordinates();
    let expected = Field::from_fn(case.spec.size(), |component, [_, _, z]| {
        let velocity = exact(heights[z]);
        [velocity.re, velocity.im, 0.0][component]
    });
    let error = expected.relative_difference(&advanced(validation, case, time)?.velocity()?);
    add_error(validation, name, error);
    Ok(())
}

/// Checks the only scalar at a time against a function of z.
fn check_scalar(
    validation: &mut Validation,
    name: &str,
    case: &Case,
    time: f64,
    exact: impl Fn(f64) -> f64,
) -> Result<()> {
    let found = advanced(validation, case, time)?.scalars()?.remove(0);
    let [_, _, heights] = case.coordinates();
    let errors = heights.iter().enumerate().map(|(plane, &z)| found.at([1, 2, plane]) - exact(z));
    let error = largest(errors) / largest(heights.iter().map(|&z| exact(z)));
    add_error(validation, name, error);
    Ok(())
}

/// The rate at which the energy of a weak roll with this wavenumber grows at a Rayleigh number.
fn growth_rate(validation: &Validation, ends: &Settings, wavenumber: f64, rayleigh: f64) -> Result<f64> {
    let domain = format!("[{}, 1, 1]", TAU / wavenumber);
    let start = format!("1 - z + 1e-3*cos({wavenumber}*x)*sin(pi*z)");
    let heat = format!(
        r#"{{"prandtl": 1, "walls": [1, 0], "buoyancy": {rayleigh}, "initial": {{"kind": "formula", "value": "{start}"}}}}"#
    );
    let mut simulation = advanced(validation, &layer(&[ends, &[("domain", &domain), ("scalars.heat", &heat)]])?, 0.5)?;
    let energy = |simulation: &Simulation| simulation.member().latest.last_value(history::ENERGY).unwrap_or(f64::NAN);
    let before = energy(&simulation);
    simulation.advance_to(1.0)?;
    Ok((energy(&simulation) / before).ln() / 0.5)
}

/// Convection sets in where the growth rate, which is nearly linear in Ra, passes through 0.
pub fn onset(validation: &mut Validation) -> Result<()> {
    let layers: [(&str, &Settings, f64, f64); 3] = [
        ("rigid walls", &[], 3.117, 1707.762),
        ("a wall and a free-slip top", &[FREE_TOP], 2.682, 1100.65),
        ("free-slip ends", &[FREE_TOP, FREE_BOTTOM], 2.2214, 657.511),
    ];
    for (name, ends, wavenumber, critical) in layers {
        let below = 0.97 * critical;
        let above = 1.04 * critical;
        let decay = growth_rate(validation, ends, wavenumber, below)?;
        let growth = growth_rate(validation, ends, wavenumber, above)?;
        let found = below - decay * (above - below) / (growth - decay);
        let check = FigureCheck::relative(format!("onset of convection with {name}: Ra"), found, critical, TOLERANCE);
        validation.add(check, CHANDRASEKHAR);
    }
    Ok(())
}

/// Steady flows with W = u + iv, where W″ − 2iΩW = −G.
pub fn streams(validation: &mut Validation) -> Result<()> {
    const ROTATION: (&str, &str) = ("rotation", "[0, 0, 12]");
    let root = Complex64::new(0.0, 24.0).sqrt();
    let core = 30.0 / (root * root);
    let lower = Complex64::new(-1.0, 0.5) - core;
    let upper = Complex64::new(2.0, -1.0) - core;
    let sliding = [ROTATION, ("solver.pressure_gradient", "30"), ("solver.wall_velocity", "[[-1, 0.5], [2, -1]]")];
    check_stream(validation, "rotation with sliding walls", &layer(&[&sliding])?, 1.5, |z| {
        core + (lower * (root * (1.0 - z)).sinh() + upper * (root * z).sinh()) / root.sinh()
    })?;

    let windy = [ROTATION, FREE_TOP, ("solver.geostrophic_wind", "[3, -4]")];
    check_stream(validation, "Ekman's layer under a free-slip top", &layer(&[&windy])?, 5.0, |z| {
        Complex64::new(3.0, -4.0) * (1.0 - (root * (1.0 - z)).cosh() / root.cosh())
    })?;

    let open = [FREE_BOTTOM, ("solver.bulk_velocity", "2"), ("solver.wall_velocity", "[[0, 0], [-1, 0]]")];
    check_stream(validation, "a flow rate over a free-slip bottom", &layer(&[&open])?, 1.5, |z| {
        (4.5 * (1.0 - z * z) - 1.0).into()
    })
}

/// Conduction from walls that pass a flux or change in time.
pub fn conduction(validation: &mut Validation) -> Result<()> {
    let with = |keys: &str| layer(&[&[("scalars.heat", &format!(r#"{{"diffusivity": 2, {keys}}}"#))]]);
    let heated = with(r#""walls": [{"flux": 3}, 1]"#)?;
    check_scalar(validation, "a flux through the lower wall", &heated, 2.5, |z| 1.0 + 1.5 * (1.0 - z))?;
    let insulated = with(r#""walls": [1, {"flux": 0}], "source": 8"#)?;
    check_scalar(validation, "a source under an insulated wall", &insulated, 2.5, |z| 1.0 + 2.0 * z * (2.0 - z))?;
    let filling = with(r#""walls": [{"flux": 4}, {"flux": 0}]"#)?;
    check_scalar(validation, "a layer that a flux fills", &filling, 0.5, |z| 2.0 + (1.0 - z).powi(2) - 1.0 / 3.0)?;

    // The wall's wave exp(iωt) spreads as cosh of √(iω/D) times the distance from the other wall.
    let swinging = with(r#""walls": ["sin(40*t)", {"flux": 0}]"#)?;
    let root = Complex64::new(0.0, 20.0).sqrt();
    check_scalar(validation, "a wall whose value swings", &swinging, 2.0, |z| {
        (Complex64::cis(80.0) * (root * (1.0 - z)).cosh() / root.cosh()).im
    })
}

/// A standing wave with k_h = k_z = π in a stratification with N = 2, which has ω² = N² k_h²/k².
pub fn internal_wave(validation: &mut Validation) -> Result<()> {
    const START: &str = r#"{"kind": "formula", "u": "-1e-3*sin(pi*x)*cos(pi*z)", "w": "1e-3*cos(pi*x)*sin(pi*z)"}"#;
    let frequency = 2.0 / 2f64.sqrt();
    for (planes, walls) in [("even planes", ""), ("Legendre's planes", r#""walls": [0, 1],"#)] {
        let heat = format!(
            r#"{{"diffusivity": 1e-8, "buoyancy": 4, {walls} "initial": {{"kind": "formula", "value": "z"}}}}"#
        );
        let case = layer(&[&[FREE_TOP, FREE_BOTTOM, ("viscosity", "0"), ("initial", START), ("scalars.heat", &heat)]])?;
        // The middle plane has w = A cos ωt. After a period and a quarter, that is the phase by which the wave lags.
        let phase = 2.5 * PI;
        let lag = advanced(validation, &case, phase / frequency)?.velocity()?.at(2, [0, 0, 10]) / 1e-3;
        let name = format!("internal wave on {planes}: frequency");
        validation.add(FigureCheck::relative(name, frequency * (1.0 - lag / phase), frequency, TOLERANCE), "exact");
    }
    Ok(())
}

/// A force and a source that swing in time drive their own sine from rest: y′ + y = cos ωt.
pub fn formulas(validation: &mut Validation) -> Result<()> {
    const TIME: f64 = 0.53;
    const FREQUENCY: f64 = 25.0;
    let (sine, cosine) = libm::sincos(FREQUENCY * TIME);
    let amplitude = (cosine + FREQUENCY * sine - (-TIME).exp()) / (1.0 + FREQUENCY * FREQUENCY);
    let driven = [
        ("forcing", r#"{"kind": "formula", "x": "sin(z)*cos(25*t)", "y": "-2*sin(z)*cos(25*t)"}"#),
        ("scalars.dye", r#"{"prandtl": 1, "source": "sin(z)*cos(w*t)", "parameters": {"w": 25}}"#),
        ("domain", r#"["2pi", "2pi", "2pi"]"#),
    ];
    for solver in ["spectral", "compact", "channel"] {
        let in_box =
            [("solver", solver), ("grid", "[8, 8, 16]"), ("viscosity", "1"), ("model", "none"), ("initial", "rest")];
        let case = match solver {
            "channel" => layer(&[&driven])?,
            _ => Case::built_in("taylor-green")?.with(&[&in_box[..], &driven].concat())?,
        };
        let stream = |z: f64| Complex64::new(1.0, -2.0) * amplitude * z.sin();
        check_stream(validation, &format!("{solver}: a force from formulas"), &case, TIME, stream)?;
        check_scalar(validation, &format!("{solver}: a source from a formula"), &case, TIME, |z| amplitude * z.sin())?;
    }
    Ok(())
}
