//! Small waves on Poiseuille flow, whose speeds and rates of growth linear theory gives.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use rustfft::num_complex::Complex64;

use super::laminar::{LOWEST_WAVENUMBER, SIZE, laminar_channel};
use super::orr_sommerfeld::{self, REYNOLDS, SPEED};
use super::{FigureCheck, Validation};
use crate::case::Case;
use crate::engine::field::Field;
use crate::engine::numerics::legendre::Lobatto;
use crate::error::Result;
use crate::gpu::Device;
use crate::studies::simulation::Simulation;

/// Small enough to be linear, and large enough to stand above the round-off of the mean flow.
const AMPLITUDE: f64 = 2e-4;
/// The indices of two components of the velocity.
const U: usize = 0;
const W: usize = 2;
/// The profile of a part of the velocity that a wave does not have.
const STILL: [Complex64; SIZE[2]] = [Complex64::ZERO; SIZE[2]];

/// A wave with |k| = 1.
struct SmallWave<'a> {
    /// The number of its wavelengths in the box, along x and along y.
    periods: [f64; 2],
    /// Its w at the nodes.
    normal: &'a [Complex64],
    /// Its velocity along ẑ × k at the nodes.
    across: &'a [Complex64],
    /// The component of the velocity in which it is measured.
    measured: usize,
}

impl SmallWave<'_> {
    fn wavenumbers(&self) -> [f64; 2] {
        self.periods.map(|count| count * LOWEST_WAVENUMBER)
    }

    /// exp(ik·x) at a point of the grid.
    fn phase_factor(&self, x: usize, y: usize) -> Complex64 {
        let turns = self.periods[0] * x as f64 / SIZE[0] as f64 + self.periods[1] * y as f64 / SIZE[1] as f64;
        Complex64::cis(TAU * turns)
    }

    fn on_poiseuille_flow(&self) -> Field {
        let grid = Lobatto::new(SIZE[2]);
        let [kx, ky] = self.wavenumbers();
        // By continuity, the velocity along k is i dw/dz.
        let slopes = orr_sommerfeld::apply(&grid.differentiation(), self.normal);
        let along: Vec<Complex64> = slopes.iter().map(|slope| Complex64::I * slope).collect();
        Field::from_fn(SIZE, |component, [x, y, z]| {
            let shape = [kx * along[z] - ky * self.across[z], ky * along[z] + kx * self.across[z], self.normal[z]];
            let wave = AMPLITUDE * (shape[component] * self.phase_factor(x, y)).re;
            let mean_flow = f64::from(component == U) * (1.0 - grid.nodes[z].powi(2));
            wave + mean_flow
        })
    }

    /// The wave's Fourier coefficient in the central plane of a field, up to a constant factor.
    fn coefficient(&self, field: &Field) -> Complex64 {
        let mut sum = Complex64::ZERO;
        for x in 0..SIZE[0] {
            for y in 0..SIZE[1] {
                sum += field.at(self.measured, [x, y, SIZE[2] / 2]) / self.phase_factor(x, y);
            }
        }
        sum
    }

    /// The complex σ with which the wave changes as exp(σt), in a run up to `end`.
    fn rate(&self, device: &Device, case: &Case, end: f64) -> Result<Complex64> {
        let mut simulation = Simulation::from_field(case, device, &self.on_poiseuille_flow())?;
        let before = self.coefficient(&simulation.velocity()?);
        simulation.advance_to(end)?;
        let after = self.coefficient(&simulation.velocity()?);
        // The expected turning is taken out, so that the logarithm stays on its branch.
        let [kx, _] = self.wavenumbers();
        let turning = Complex64::I * kx * SPEED.re;
        Ok((after / before * (turning * end).exp()).ln() / end - turning)
    }
}

pub fn rates(validation: &mut Validation) -> Result<()> {
    let grid = Lobatto::new(SIZE[2]);
    growing_waves(validation, &grid)?;
    decaying_waves(validation, &grid)
}

fn growing_waves(validation: &mut Validation, grid: &Lobatto) -> Result<()> {
    let mode = orr_sommerfeld::least_stable_mode(grid);
    for (direction, periods) in [("along x", [5.0, 0.0]), ("oblique", [4.0, 3.0])] {
        let wave = SmallWave { periods, normal: &mode, across: &STILL, measured: W };
        // By Squire's transformation, an oblique wave sees the Reynolds number times kx/|k|.
        let [kx, _] = wave.wavenumbers();
        let case = laminar_channel(kx / REYNOLDS, &[("time.dt", "0.2")])?;
        // A wave of speed c has σ = −i kx c.
        let speed = wave.rate(&validation.device, &case, 30.0)? * Complex64::I / kx;

        let label = format!("Orr-Sommerfeld wave, {direction}");
        let source = "Canuto et al. (1988)";
        validation.add(FigureCheck::relative(format!("{label}: phase speed"), speed.re, SPEED.re, 1e-4), source);
        validation.add(FigureCheck::relative(format!("{label}: growth rate"), speed.im, SPEED.im, 0.005), source);
    }
    Ok(())
}

/// The lowest positive root μ of μ tan μ = −tanh 1, by fixed-point iteration.
fn stokes_wavenumber() -> f64 {
    let mut root: f64 = 3.0;
    for _ in 0..60 {
        root = PI - (1f64.tanh() / root).atan();
    }
    root
}

fn at_nodes(grid: &Lobatto, profile: impl Fn(f64) -> f64) -> Vec<Complex64> {
    grid.nodes.iter().map(|&z| profile(z).into()).collect()
}

/// Along y nothing is advected, so a wave whose wavenumber along z is μ decays at the rate ν(1 + μ²).
fn decaying_waves(validation: &mut Validation, grid: &Lobatto) -> Result<()> {
    let viscosity = 0.05;
    let case = laminar_channel(viscosity, &[("time.dt", "0.05")])?;
    let mut check_decay = |name: &str, wave: SmallWave, mu: f64| -> Result<()> {
        let rate = wave.rate(&validation.device, &case, 2.0)?;
        let exact = viscosity * (1.0 + mu * mu);
        validation
            .add(FigureCheck::relative(format!("{name} mode, along y: decay rate"), -rate.re, exact, 0.001), "exact");
        Ok(())
    };
    let periods = [0.0, 5.0];

    let mu = stokes_wavenumber();
    let stokes = at_nodes(grid, |z| (mu * z).cos() / mu.cos() - z.cosh() / 1f64.cosh());
    check_decay("Stokes", SmallWave { periods, normal: &stokes, across: &STILL, measured: W }, mu)?;

    let squire = at_nodes(grid, |z| 50.0 * (FRAC_PI_2 * z).cos());
    check_decay("Squire", SmallWave { periods, normal: &STILL, across: &squire, measured: U }, FRAC_PI_2)
}
