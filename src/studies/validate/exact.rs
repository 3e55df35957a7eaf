//! Exact solutions in a periodic box.

use std::f64::consts::TAU;

use super::{FigureCheck, Validation};
use crate::case::Case;
use crate::engine::field::Field;
use crate::error::Result;
use crate::gpu::Device;
use crate::studies::simulation::Simulation;

const VISCOSITY: f64 = 0.05;
/// The velocity of a uniform stream that carries a solution along.
const DRIFT: [f64; 3] = [0.9, -0.6, 0.4];

/// A component of the velocity at a place and time.
type ExactVelocity = fn(usize, [f64; 3], f64) -> f64;

/// The order of a scheme, from its errors before and after its step or its spacing is halved.
pub fn order_of_accuracy(coarse_error: f64, fine_error: f64) -> f64 {
    (coarse_error / fine_error).log2()
}

/// The Arnold-Beltrami-Childress flow, whose advection term the pressure balances.
fn abc(component: usize, place: [f64; 3], time: f64) -> f64 {
    let weights = [0.7, 0.4, 1.0];
    let next = (component + 1) % 3;
    let last = (component + 2) % 3;
    (weights[last] * place[last].sin() + weights[next] * place[next].cos()) * (-VISCOSITY * time).exp()
}

/// The plane vortices of Taylor and Green, which decay without changing their shape.
fn vortex_array(component: usize, [x, y, _]: [f64; 3], time: f64) -> f64 {
    let velocity = [x.sin() * y.cos(), -x.cos() * y.sin(), 0.0];
    velocity[component] * (-2.0 * VISCOSITY * time).exp()
}

/// A solution that a uniform stream carries is a solution too, and one in which advection has work to do.
fn drifting(solution: ExactVelocity, component: usize, place: [f64; 3], time: f64) -> f64 {
    let origin = [0, 1, 2].map(|axis| place[axis] - DRIFT[axis] * time);
    DRIFT[component] + solution(component, origin, time)
}

fn drifting_array(component: usize, place: [f64; 3], time: f64) -> f64 {
    drifting(vortex_array, component, place, time)
}

fn drifting_abc(component: usize, place: [f64; 3], time: f64) -> f64 {
    drifting(abc, component, place, time)
}

/// The rms error of a run up to `end`, over the solution's own rms.
fn velocity_error(device: &Device, solution: ExactVelocity, end: f64, settings: &[(&str, &str)]) -> Result<f64> {
    let viscosity = VISCOSITY.to_string();
    let flow = [("model", "none"), ("viscosity", &viscosity)];
    let case = Case::built_in("taylor-green")?.with(&[&flow, settings].concat())?;
    let size = case.spec.size();
    let stagger = case.spec.solver.stagger();

    // On a staggered grid each component lies further along its own axis.
    let place = |component: usize, point: [usize; 3]| {
        [0, 1, 2].map(|axis| TAU * (point[axis] as f64 + stagger * f64::from(axis == component)) / size[axis] as f64)
    };
    let exact_at =
        |time: f64| Field::from_fn(size, |component, point| solution(component, place(component, point), time));

    let mut simulation = Simulation::from_field(&case, device, &exact_at(0.0))?;
    simulation.advance_to(end)?;
    Ok(exact_at(end).relative_difference(&simulation.velocity()?))
}

pub fn spectral(validation: &mut Validation) -> Result<()> {
    let error_with_step = |solution: ExactVelocity, dt: &str| {
        velocity_error(&validation.device, solution, 2.0, &[("grid", "8"), ("time.dt", dt)])
    };
    let coarse = error_with_step(drifting_array, "0.1")?;
    let fine = error_with_step(drifting_array, "0.05")?;
    let abc_error = error_with_step(abc, "0.05")?;
    validation.add(FigureCheck::below("spectral: error of a decaying ABC flow", abc_error, 2e-6), "exact");
    validation.add(FigureCheck::below("spectral: error of a drifting vortex array", fine, 1e-4), "exact");
    validation.add(FigureCheck::near("spectral: order in time", order_of_accuracy(coarse, fine), 3.0, 0.1), "RK3");
    Ok(())
}

pub fn compact(validation: &mut Validation) -> Result<()> {
    let error_on_grid = |grid: &str| {
        let settings = [("solver.kind", "compact"), ("grid", grid), ("time.dt", "0.0125")];
        velocity_error(&validation.device, drifting_abc, 0.5, &settings)
    };
    let order = order_of_accuracy(error_on_grid("12")?, error_on_grid("24")?);
    let check = FigureCheck::above("compact: order in space, from 12³ to 24³", order, 3.7);
    validation.add(check, "exact; the scheme's is 4");
    Ok(())
}
