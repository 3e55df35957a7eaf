//! Starts of a turbulent channel.

use rustfft::num_complex::Complex64;

use super::Dice;
use crate::engine::field::{Field, Volume, sum_modes};
use crate::engine::numerics::column::Column;
use crate::engine::numerics::legendre::polynomials;
use crate::engine::spec::{Driving, Spec};

/// The noise: its rms in each component over u_τ, its largest wavenumber times δ, and its polynomials in z.
const NOISE: f64 = 1.5;
const HIGHEST_WAVENUMBER: f64 = 12.0;
const POLYNOMIALS: usize = 8;

/// The mean velocity that is expected of `spec` at these shares of δ, in its units and along its driving.
fn profile(spec: &Spec, shares: &[f64]) -> Vec<f64> {
    shares.iter().map(|&share| signed_friction(spec) * spec.expected_velocity(share)).collect()
}

fn shares(spec: &Spec) -> Vec<f64> {
    spec.levels().into_iter().map(|level| spec.solver.wall_share(level)).collect()
}

fn signed_friction(spec: &Spec) -> f64 {
    let (Some(Driving::PressureGradient(drive) | Driving::BulkVelocity(drive)), Some(friction)) =
        (spec.driving, spec.friction_velocity())
    else {
        return 0.0;
    };
    friction.copysign(drive)
}

/// Scales the whole field to the bulk velocity, if that is what drives it.
fn with_flow_rate(field: Field, spec: &Spec, grid: &Column) -> Field {
    let Some(Driving::BulkVelocity(wanted)) = spec.driving else { return field };
    let (along, mut sums) = (&field.parts()[0], vec![0.0; field.size[2]]);
    along.read(&along.slab(2, 0..sums.len()), [0, 0, 1], |plane, value| sums[plane] += value);
    let bulk = grid.mean(&sums) / (field.size[0] * field.size[1]) as f64;
    if bulk * wanted > 0.0 { field.scaled(wanted / bulk, [0.0; 3]) } else { field }
}

/// Smooth random noise with unit rms in each component, on the coarsest planes that hold its modes.
fn noise(spec: &Spec, grid: &Column, seed: u64) -> Field {
    let (fine, lowest) = (spec.size(), spec.mesh().lowest_wavenumbers());
    let reach = [0, 1].map(|axis| ((HIGHEST_WAVENUMBER / lowest[axis]) as i64).max(2).min(fine[axis] as i64 / 4));
    let size = [2 * reach[0] as usize + 1, 2 * reach[1] as usize + 1, fine[2]];
    let shapes: Vec<Vec<f64>> = grid.nodes.iter().map(|&z| polynomials(z, POLYNOMIALS - 1)).collect();
    let mut modes = [(); 3].map(|()| vec![Complex64::ZERO; size.iter().product()]);
    for (x, y) in (0..=reach[0]).flat_map(|x| (-reach[1]..=reach[1]).map(move |y| (x, y))).filter(|&mode| mode > (0, 0))
    {
        let mut dice = Dice::new(seed, [x, y]);
        let amplitude = 1.0 / (2.0 + libm::hypot(x as f64 * lowest[0], y as f64 * lowest[1]));
        let first = (x as usize * size[1] + y.rem_euclid(size[1] as i64) as usize) * size[2];
        for (component, order) in (0..3).flat_map(|component| (0..POLYNOMIALS).map(move |order| (component, order))) {
            let (sine, cosine) = dice.angle();
            let column = modes[component][first..].iter_mut().zip(&shapes);
            column.for_each(|(mode, shape)| *mode += Complex64::new(cosine, sine) * amplitude * shape[order]);
        }
    }
    let sums = modes.map(|modes| sum_modes(modes, size, 2));
    let field = Field::from_fn(size, |component, [x, y, z]| sums[component][(x * size[1] + y) * size[2] + z].re);
    let scale = 3f64.sqrt() / field.speeds().rms;
    field.scaled(scale, [0.0; 3])
}

pub fn turbulent(spec: &Spec, seed: u64) -> Field {
    let grid = spec.solver.column(spec.size()[2]);
    let (mean, noise, friction) = (profile(spec, &shares(spec)), noise(spec, &grid, seed), signed_friction(spec));
    let coarse = Field::in_precision(noise.size, spec.precision, |component, at| {
        let envelope = 1.0 - grid.nodes[at[2]].powi(8);
        let envelope = if component == 2 { envelope * envelope } else { envelope };
        NOISE * friction * envelope * noise.at(component, at) + if component == 0 { mean[at[2]] } else { 0.0 }
    });
    let refine = |field: Field, axis: usize| field.fourier_map(axis, spec.size()[axis], 0.0, |_| 1.0);
    (0..2).fold(with_flow_rate(coarse, spec, &grid), refine)
}

/// Carries a field to another Reynolds number or driving: it scales with u_τ, and its mean changes as the wall's law does.
pub fn rescaled(field: Field, source: &Spec, spec: &Spec) -> Field {
    let flow = |spec: &Spec| {
        (spec.driving, spec.viscosity, spec.depth(), spec.wall_law.map(|law| [law.kappa, law.intercept, law.roughness]))
    };
    let ratio = signed_friction(spec) / signed_friction(source);
    if flow(source) == flow(spec) || !ratio.is_normal() {
        return field;
    }
    let grid = spec.solver.column(field.size[2]);
    let changes: Vec<f64> = profile(spec, &shares(spec))
        .iter()
        .zip(profile(source, &shares(spec)))
        .map(|(new, old)| new - ratio * old)
        .collect();
    let changed = |component, part: Volume| if component == 0 { part.plus_profile(&changes) } else { part };
    with_flow_rate(field.scaled(ratio, [0.0; 3]).map_parts(changed), spec, &grid)
}
