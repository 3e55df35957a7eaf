//! Exact solutions in a periodic box.

use std::f64::consts::TAU;

use super::{Check, Validation};
use crate::case::Case;
use crate::engine::field::Field;
use crate::error::Result;
use crate::gpu::Device;
use crate::studies::simulation::Simulation;

const VISCOSITY: f64 = 0.05;
const DRIFT: [f64; 3] = [0.9, -0.6, 0.4];

/// A component of the velocity at a place and time.
pub type Solution = fn(usize, [f64; 3], f64) -> f64;

/// The Arnold-Beltrami-Childress flow, whose advection term the pressure balances.
pub fn abc(component: usize, place: [f64; 3], time: f64) -> f64 {
    let (weights, next, last) = ([0.7, 0.4, 1.0], (component + 1) % 3, (component + 2) % 3);
    (weights[last] * place[last].sin() + weights[next] * place[next].cos()) * (-VISCOSITY * time).exp()
}

fn vortex_array(component: usize, [x, y, _]: [f64; 3], time: f64) -> f64 {
    [x.sin() * y.cos(), -x.cos() * y.sin(), 0.0][component] * (-2.0 * VISCOSITY * time).exp()
}

fn drifting(solution: Solution, component: usize, place: [f64; 3], time: f64) -> f64 {
    DRIFT[component] + solution(component, [0, 1, 2].map(|axis| place[axis] - DRIFT[axis] * time), time)
}

pub fn drifting_array(component: usize, place: [f64; 3], time: f64) -> f64 {
    drifting(vortex_array, component, place, time)
}

pub fn drifting_abc(component: usize, place: [f64; 3], time: f64) -> f64 {
    drifting(abc, component, place, time)
}

/// The rms error of a run up to `end`, over the solution's own rms.
pub fn error(device: &Device, solution: Solution, end: f64, settings: &[(&str, &str)]) -> Result<f64> {
    let viscosity = VISCOSITY.to_string();
    let case =
        Case::built_in("taylor-green")?.with(&[&[("model", "none"), ("viscosity", &viscosity)], settings].concat())?;
    let (size, stagger) = (case.spec.size(), case.spec.solver.stagger());
    let place = |component: usize, at: [usize; 3]| {
        [0, 1, 2].map(|axis| TAU * (at[axis] as f64 + stagger * f64::from(axis == component)) / size[axis] as f64)
    };
    let at = |time: f64| Field::from_fn(size, |component, at| solution(component, place(component, at), time));
    let mut simulation = Simulation::from_field(&case, device, &at(0.0))?;
    simulation.advance_to(end)?;
    Ok(at(end).relative_difference(&simulation.velocity()?))
}

pub fn spectral(validation: &mut Validation) -> Result<()> {
    let device = validation.device.clone();
    let run = |solution: Solution, dt: &str| error(&device, solution, 2.0, &[("grid", "8"), ("time.dt", dt)]);
    let (coarse, fine) = (run(drifting_array, "0.1")?, run(drifting_array, "0.05")?);
    validation.add(Check::below("spectral: error of a decaying ABC flow", run(abc, "0.05")?, 2e-6), "exact");
    validation.add(Check::below("spectral: error of a drifting vortex array", fine, 1e-4), "exact");
    validation.add(Check::near("spectral: order in time", (coarse / fine).log2(), 3.0, 0.1), "RK3");
    Ok(())
}

pub fn compact(validation: &mut Validation) -> Result<()> {
    let device = validation.device.clone();
    let run = |grid: &str| {
        error(&device, drifting_abc, 0.5, &[("solver.kind", "compact"), ("grid", grid), ("time.dt", "0.0125")])
    };
    validation.add(
        Check::above("compact: order in space, from 12³ to 24³", (run("12")? / run("24")?).log2(), 3.7),
        "exact; the scheme's is 4",
    );
    Ok(())
}
