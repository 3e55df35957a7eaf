//! Exact solutions in a channel: Poiseuille flow, its start from rest, and its small waves.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use rustfft::num_complex::Complex64;

use super::{Check, Validation};
use crate::case::Case;
use crate::engine::field::Field;
use crate::engine::numerics::legendre::{Lobatto, dot};
use crate::error::Result;
use crate::gpu::Device;
use crate::studies::simulation::Simulation;

/// The least stable wave at Re = 7500 and α = 1: Canuto et al. (1988), Spectral Methods in Fluid Dynamics.
const SPEED: Complex64 = Complex64::new(0.249_891_54, 0.002_234_98);
const REYNOLDS: f64 = 7500.0;
/// Small enough to be linear, and large enough to stand above the round-off of the mean flow.
const AMPLITUDE: f64 = 2e-4;
/// The box holds the waves (5, 0), (4, 3) and (0, 5), all with |k| = 1.
const SIZE: [usize; 3] = [12, 12, 49];
const LOWEST: f64 = 0.2;

type Matrix = Vec<Vec<f64>>;

fn channel(viscosity: f64, settings: &[(&str, &str)]) -> Result<Case> {
    let [grid, side, viscosity, gradient] = [
        format!("{SIZE:?}"),
        format!("[{0}, {0}, 2]", TAU / LOWEST),
        viscosity.to_string(),
        (2.0 * viscosity).to_string(),
    ];
    let own = [
        ("grid", &*grid),
        ("domain", &side),
        ("viscosity", &viscosity),
        ("solver.pressure_gradient", &gradient),
        ("model", "none"),
    ];
    Case::built_in("channel-180")?.with(&[&own[..], &[("initial", "rest"), ("time.end", "1e6")], settings].concat())
}

fn product(left: &Matrix, right: &Matrix) -> Matrix {
    left.iter()
        .map(|row| (0..row.len()).map(|column| row.iter().zip(right).map(|(a, b)| a * b[column]).sum()).collect())
        .collect()
}

fn apply(matrix: &Matrix, values: &[Complex64]) -> Vec<Complex64> {
    matrix.iter().map(|row| row.iter().zip(values).map(|(weight, value)| value * weight).sum()).collect()
}

/// Gauss-Jordan elimination of rows that end in their right side.
fn solve(mut rows: Vec<Vec<Complex64>>) -> Vec<Complex64> {
    for column in 0..rows.len() {
        let best = (column..rows.len())
            .max_by(|&a, &b| rows[a][column].norm().total_cmp(&rows[b][column].norm()))
            .unwrap_or(column);
        rows.swap(column, best);
        let pivot: Vec<Complex64> = rows[column].iter().map(|value| value / rows[column][column]).collect();
        for row in &mut rows {
            let factor = row[column];
            row.iter_mut().zip(&pivot).for_each(|(value, pivot)| *value -= factor * pivot);
        }
        rows[column] = pivot;
    }
    rows.iter().map(|row| row[rows.len()]).collect()
}

/// w of the Orr-Sommerfeld mode, by collocation and inverse iteration: a method that the solver does not use.
fn orr_sommerfeld(grid: &Lobatto) -> Vec<Complex64> {
    let (slope, last) = (grid.differentiation(), grid.nodes.len() - 1);
    let mut laplacian = product(&slope, &slope);
    (0..=last).for_each(|index| laplacian[index][index] -= 1.0);
    let squared = product(&laplacian, &laplacian);
    let mut w: Vec<Complex64> = grid.nodes.iter().map(|z| (1.0 - z * z).powi(2).into()).collect();
    for _ in 0..3 {
        let side = apply(&laplacian, &w);
        let entry = |i: usize, j: usize| match i {
            _ if i == 0 || i == last => f64::from(i == j).into(),
            _ if i == 1 || i == last - 1 => slope[if i == 1 { 0 } else { last }][j].into(),
            _ => {
                (1.0 - grid.nodes[i].powi(2) - SPEED) * laplacian[i][j]
                    + 2.0 * f64::from(i == j)
                    + Complex64::I * squared[i][j] / REYNOLDS
            }
        };
        w = solve(
            (0..=last)
                .map(|i| (0..=last).map(|j| entry(i, j)).chain([side[i] * f64::from(i > 1 && i < last - 1)]).collect())
                .collect(),
        );
        w = w.iter().map(|value| value / w[last / 2]).collect();
    }
    w
}

/// The complex rate at which `component` of a wave changes. `normal` is its w, and `across` its velocity along ẑ × k.
fn wave_rate(
    device: &Device,
    case: &Case,
    mode: [f64; 2],
    [normal, across]: [&[Complex64]; 2],
    component: usize,
    end: f64,
) -> Result<Complex64> {
    let (grid, [kx, ky]) = (Lobatto::new(SIZE[2]), mode.map(|index| index * LOWEST));
    let along: Vec<Complex64> =
        apply(&grid.differentiation(), normal).iter().map(|slope| Complex64::I * slope).collect();
    let turn = |[x, y, _]: [usize; 3]| {
        Complex64::cis(TAU * (mode[0] * x as f64 / SIZE[0] as f64 + mode[1] * y as f64 / SIZE[1] as f64))
    };
    let start = Field::from_fn(SIZE, |part, at @ [_, _, z]| {
        let shape = [kx * along[z] - ky * across[z], ky * along[z] + kx * across[z], normal[z]][part];
        AMPLITUDE * (shape * turn(at)).re + f64::from(part == 0) * (1.0 - grid.nodes[z].powi(2))
    });
    let centre = |field: &Field| -> Complex64 {
        let plane = (0..SIZE[0] * SIZE[1]).map(|index| [index / SIZE[1], index % SIZE[1], SIZE[2] / 2]);
        plane.map(|at| field.at(component, at) / turn(at)).sum()
    };
    let mut simulation = Simulation::from_field(case, device, &start)?;
    let before = centre(&simulation.velocity()?);
    simulation.advance_to(end)?;
    // The expected turning is taken out, so that the logarithm stays on its branch.
    let turning = Complex64::I * kx * SPEED.re;
    Ok((centre(&simulation.velocity()?) / before * (turning * end).exp()).ln() / end - turning)
}

pub fn waves(validation: &mut Validation) -> Result<()> {
    let (device, grid, still) = (validation.device.clone(), Lobatto::new(SIZE[2]), [Complex64::ZERO; SIZE[2]]);
    let (mode, source) = (orr_sommerfeld(&grid), "Canuto et al. (1988)");
    for (name, indices) in [("along x", [5.0, 0.0]), ("oblique", [4.0, 3.0])] {
        // By Squire's transformation, an oblique wave sees the Reynolds number times kx/|k|.
        let kx = indices[0] * LOWEST;
        let speed =
            wave_rate(&device, &channel(kx / REYNOLDS, &[("time.dt", "0.2")])?, indices, [&mode, &still], 2, 30.0)?
                * Complex64::I
                / kx;
        validation.add(
            Check::relative(format!("Orr-Sommerfeld wave, {name}: phase speed"), speed.re, SPEED.re, 1e-4),
            source,
        );
        validation.add(
            Check::relative(format!("Orr-Sommerfeld wave, {name}: growth rate"), speed.im, SPEED.im, 0.005),
            source,
        );
    }
    // Along y nothing is advected. w decays with the root μ of μ tan μ = −tanh 1.
    let root = (0..60).fold(3.0, |root: f64, _| PI - (1f64.tanh() / root).atan());
    let shape = |value: &dyn Fn(f64) -> f64| grid.nodes.iter().map(|&z| value(z).into()).collect::<Vec<Complex64>>();
    let (stokes, squire) =
        (shape(&|z| (root * z).cos() / root.cos() - z.cosh() / 1f64.cosh()), shape(&|z| 50.0 * (FRAC_PI_2 * z).cos()));
    let viscous = channel(0.05, &[("time.dt", "0.05")])?;
    for (name, parts, component, root) in
        [("Stokes", [&stokes[..], &still], 2, root), ("Squire", [&still, &squire], 0, FRAC_PI_2)]
    {
        let rate = wave_rate(&device, &viscous, [0.0, 5.0], parts, component, 2.0)?;
        validation.add(
            Check::relative(format!("{name} mode, along y: decay rate"), -rate.re, 0.05 * (1.0 + root * root), 0.001),
            "exact",
        );
    }
    Ok(())
}

pub fn poiseuille(validation: &mut Validation) -> Result<()> {
    let (device, grid, viscosity) = (validation.device.clone(), Lobatto::new(SIZE[2]), 0.05);
    let profile = |value: &(dyn Fn(f64) -> f64 + Sync)| {
        Field::from_fn(SIZE, |component, [_, _, z]| f64::from(component == 0) * value(grid.nodes[z]))
    };
    let steady = profile(&|z| 1.0 - z * z);
    let bulk = (0.5 * dot(&grid.weights, steady.values())).to_string();
    for (driving, settings) in [("pressure gradient", vec![]), ("flow rate", vec![("solver.bulk_velocity", &*bulk)])] {
        let mut simulation = Simulation::from_field(&channel(viscosity, &settings)?, &device, &steady)?;
        simulation.advance_to(20.0)?;
        let gradient = simulation.member().latest.last("pressure_gradient");
        validation.add(
            Check::below(
                format!("Poiseuille flow at constant {driving}: error"),
                steady.relative_difference(&simulation.velocity()?),
                2e-6,
            ),
            "exact",
        );
        validation.add(
            Check::relative(format!("Poiseuille flow at constant {driving}: −dp/dx"), gradient, 2.0 * viscosity, 1e-5),
            "exact",
        );
    }
    let mut simulation = Simulation::new(&channel(viscosity, &[("time.dt", "0.04")])?, &device)?;
    let time = simulation.advance_to(2.0)?.time;
    let term = |z: f64, n: i32| {
        let k = (f64::from(n) + 0.5) * PI;
        4.0 * (-1f64).powi(n) / k.powi(3) * (k * z).cos() * (-viscosity * k * k * time).exp()
    };
    let series = profile(&|z| 1.0 - z * z - (0..50).map(|n| term(z, n)).sum::<f64>());
    validation.add(
        Check::below("start from rest: error", series.relative_difference(&simulation.velocity()?), 2e-5),
        "exact series",
    );
    Ok(())
}
