//! Exact solutions in a channel: Poiseuille flow, and its start from rest. Here z runs from −1 to 1.

use std::f64::consts::{PI, TAU};

use super::{FigureCheck, Validation};
use crate::case::Case;
use crate::engine::field::Field;
use crate::engine::measurement::history;
use crate::engine::numerics::legendre::{Lobatto, dot};
use crate::error::Result;
use crate::studies::simulation::Simulation;

/// The box holds the waves (5, 0), (4, 3) and (0, 5), all with |k| = 1.
pub const SIZE: [usize; 3] = [12, 12, 49];
pub const LOWEST_WAVENUMBER: f64 = 0.2;
const VISCOSITY: f64 = 0.05;

/// A channel at rest, under the pressure gradient whose steady flow is u = 1 − z².
pub fn laminar_channel(viscosity: f64, settings: &[(&str, &str)]) -> Result<Case> {
    let grid = format!("{SIZE:?}");
    let side = TAU / LOWEST_WAVENUMBER;
    let domain = format!("[{side}, {side}, 2]");
    let gradient = (2.0 * viscosity).to_string();
    let viscosity = viscosity.to_string();
    let flow = [
        ("grid", grid.as_str()),
        ("domain", &domain),
        ("viscosity", &viscosity),
        ("solver.pressure_gradient", &gradient),
        ("model", "none"),
        ("initial", "rest"),
        ("time.end", "1e6"),
    ];
    Case::built_in("channel-180")?.with(&[&flow, settings].concat())
}

/// The flow along x whose speed is a function of z.
fn parallel_flow(grid: &Lobatto, speed: impl Fn(f64) -> f64 + Sync) -> Field {
    Field::from_fn(SIZE, |component, [_, _, z]| f64::from(component == 0) * speed(grid.nodes[z]))
}

pub fn poiseuille(validation: &mut Validation) -> Result<()> {
    let grid = Lobatto::new(SIZE[2]);
    let steady = parallel_flow(&grid, |z| 1.0 - z * z);
    // The field's values begin with u along one line from wall to wall.
    let bulk_velocity = (0.5 * dot(&grid.weights, steady.values())).to_string();
    check_steady(validation, &steady, "pressure gradient", &[])?;
    check_steady(validation, &steady, "flow rate", &[("solver.bulk_velocity", &bulk_velocity)])?;
    check_start_from_rest(validation, &grid)
}

/// Checks that Poiseuille flow stays as it is. `driving` names what the settings hold constant.
fn check_steady(validation: &mut Validation, steady: &Field, driving: &str, settings: &[(&str, &str)]) -> Result<()> {
    let case = laminar_channel(VISCOSITY, settings)?;
    let mut simulation = Simulation::from_field(&case, &validation.device, steady)?;
    simulation.advance_to(20.0)?;
    let gradient = simulation.member().latest.last_value(history::PRESSURE_GRADIENT).unwrap_or(f64::NAN);
    let error = steady.relative_difference(&simulation.velocity()?);

    let label = format!("Poiseuille flow at constant {driving}");
    validation.add(FigureCheck::below(format!("{label}: error"), error, 2e-6), "exact");
    validation.add(FigureCheck::relative(format!("{label}: −dp/dx"), gradient, 2.0 * VISCOSITY, 1e-5), "exact");
    Ok(())
}

/// The speed of a flow that was at rest at time 0: the parabola, less its cosine series, whose terms decay.
fn speed_from_rest(z: f64, time: f64) -> f64 {
    const TERMS: i32 = 50;
    let term = |n: i32| {
        let k = (f64::from(n) + 0.5) * PI;
        4.0 * (-1f64).powi(n) / k.powi(3) * (k * z).cos() * (-VISCOSITY * k * k * time).exp()
    };
    1.0 - z * z - (0..TERMS).map(term).sum::<f64>()
}

fn check_start_from_rest(validation: &mut Validation, grid: &Lobatto) -> Result<()> {
    let case = laminar_channel(VISCOSITY, &[("time.dt", "0.04")])?;
    let mut simulation = Simulation::new(&case, &validation.device)?;
    let time = simulation.advance_to(2.0)?.time;
    let exact = parallel_flow(grid, |z| speed_from_rest(z, time));
    let error = exact.relative_difference(&simulation.velocity()?);
    validation.add(FigureCheck::below("start from rest: error", error, 2e-5), "exact series");
    Ok(())
}
