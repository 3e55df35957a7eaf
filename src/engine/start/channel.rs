//! Starts of a turbulent channel.

use rustfft::num_complex::Complex64;

use super::random::RandomStream;
use crate::engine::field::{Field, Volume, sum_modes};
use crate::engine::numerics::column::Column;
use crate::engine::numerics::legendre::polynomials;
use crate::engine::spec::{Driving, Spec};

/// The rms of the noise in each component, over u_τ.
const NOISE: f64 = 1.5;
/// The largest wavenumber of the noise, times δ.
const HIGHEST_WAVENUMBER: f64 = 12.0;
/// The Legendre polynomials in z of which the noise is made.
const POLYNOMIALS: usize = 8;

/// The mean velocity that is expected of `spec` at these shares of δ, in its units and along its driving.
fn profile(spec: &Spec, shares: &[f64]) -> Vec<f64> {
    shares.iter().map(|&share| signed_friction(spec) * spec.expected_velocity(share)).collect()
}

/// The mean (u, v) in each plane that a geostrophic wind and sliding walls add to `profile`.
fn further_profile(spec: &Spec) -> Vec<[f64; 2]> {
    let wind = if let Some(Driving::Geostrophic(wind)) = spec.driving { wind } else { [0.0; 2] };
    let walls = spec.wall_velocity.unwrap_or_default();
    let are_walls = spec.solver.are_walls();
    let at_level = |(level, share): (f64, f64)| {
        // It runs from 0 at a wall to 1 in the core.
        let shape = (spec.expected_velocity(share) / spec.expected_velocity(1.0).max(f64::MIN_POSITIVE)).min(1.0);
        let nearest = usize::from(!are_walls[0] || (are_walls[1] && level > 0.0));
        [0, 1].map(|axis| {
            let of_walls = (walls[0][axis] + walls[1][axis]) / spec.solver.wall_count() as f64;
            let core = if wind == [0.0; 2] { of_walls } else { wind[axis] };
            walls[nearest][axis] + shape * (core - walls[nearest][axis])
        })
    };
    spec.levels().into_iter().zip(shares(spec)).map(at_level).collect()
}

/// The distance of each plane from the nearest wall, over δ.
fn shares(spec: &Spec) -> Vec<f64> {
    spec.levels().into_iter().map(|level| spec.solver.wall_share(level)).collect()
}

/// The friction velocity, with the sign of a driving along x. It is 0 without one.
fn signed_friction(spec: &Spec) -> f64 {
    let Some(Driving::PressureGradient(drive) | Driving::BulkVelocity(drive)) = spec.driving else { return 0.0 };
    spec.friction_velocity().filter(|_| drive != 0.0).map_or(0.0, |friction| friction.copysign(drive))
}

/// Scales the whole field to the bulk velocity, if that is what drives it.
fn with_flow_rate(field: Field, spec: &Spec, grid: &Column) -> Field {
    let Some(Driving::BulkVelocity(wanted)) = spec.driving else { return field };
    let along = &field.parts()[0];
    let mut sums = vec![0.0; field.size[2]];
    along.read(&along.slab(2, 0..sums.len()), [0, 0, 1], |plane, value| sums[plane] += value);
    let bulk = grid.mean(&sums) / (field.size[0] * field.size[1]) as f64;
    if bulk * wanted > 0.0 { field.scaled(wanted / bulk, [0.0; 3]) } else { field }
}

/// Smooth random noise with unit rms in each component, on the coarsest planes that hold its modes.
fn noise(spec: &Spec, grid: &Column, seed: u64) -> Field {
    let fine = spec.size();
    let lowest = spec.mesh().lowest_wavenumbers();
    let reach = [0, 1].map(|axis| ((HIGHEST_WAVENUMBER / lowest[axis]) as i64).max(2).min(fine[axis] as i64 / 4));
    let size = [2 * reach[0] as usize + 1, 2 * reach[1] as usize + 1, fine[2]];
    let shapes: Vec<Vec<f64>> = grid.nodes.iter().map(|&z| polynomials(z, POLYNOMIALS - 1)).collect();
    let mut modes: [Vec<Complex64>; 3] = std::array::from_fn(|_| vec![Complex64::ZERO; size.iter().product()]);
    for x in 0..=reach[0] {
        // The real part is taken, so one mode of each conjugate pair is enough. The mean gets no noise.
        let first_y = if x == 0 { 1 } else { -reach[1] };
        for y in first_y..=reach[1] {
            let mut random = RandomStream::new(seed, x, y);
            let amplitude = 1.0 / (2.0 + libm::hypot(x as f64 * lowest[0], y as f64 * lowest[1]));
            let first = (x as usize * size[1] + y.rem_euclid(size[1] as i64) as usize) * size[2];
            for component in &mut modes {
                for order in 0..POLYNOMIALS {
                    let coefficient = random.phase() * amplitude;
                    for (mode, shape) in component[first..].iter_mut().zip(&shapes) {
                        *mode += coefficient * shape[order];
                    }
                }
            }
        }
    }
    let sums = modes.map(|modes| sum_modes(modes, size, 2));
    let field = Field::from_fn(size, |component, [x, y, z]| sums[component][(x * size[1] + y) * size[2] + z].re);
    let scale = 3f64.sqrt() / field.speeds().rms;
    field.scaled(scale, [0.0; 3])
}

/// The expected mean profile, with noise that trips the flow into turbulence.
pub fn turbulent(spec: &Spec, seed: u64) -> Field {
    let grid = spec.solver.column(spec.size()[2]);
    let mean = profile(spec, &shares(spec));
    let noise = noise(spec, &grid, seed);
    let further = further_profile(spec);
    let friction = spec.friction_velocity().unwrap_or_default().copysign(signed_friction(spec));
    let coarse = Field::in_precision(noise.size, spec.precision, |component, at| {
        // The noise vanishes at the walls, and so does the slope of its wall-normal component.
        let envelope = 1.0 - grid.nodes[at[2]].powi(8);
        let envelope = if component == 2 { envelope * envelope } else { envelope };
        let [u, v] = further[at[2]];
        let stream = [mean[at[2]] + u, v, 0.0][component];
        NOISE * friction * envelope * noise.at(component, at) + stream
    });
    let mut field = with_flow_rate(coarse, spec, &grid);
    for axis in 0..2 {
        field = field.fourier_map(axis, spec.size()[axis], 0.0, |_| 1.0);
    }
    field
}

/// Whether two channels settle to the same mean flow.
fn have_same_flow(first: &Spec, second: &Spec) -> bool {
    let law = |spec: &Spec| spec.wall_law.map(|law| [law.kappa, law.intercept, law.roughness]);
    first.driving == second.driving
        && first.viscosity == second.viscosity
        && first.depth() == second.depth()
        && law(first) == law(second)
}

/// Whether `rescaled` changes a field.
pub fn is_rescaled(source: &Spec, spec: &Spec) -> bool {
    !have_same_flow(source, spec) && (signed_friction(spec) / signed_friction(source)).is_normal()
}

/// Carries a field to another Reynolds number or driving. It scales with u_τ, and its mean follows the wall's law.
pub fn rescaled(field: Field, source: &Spec, spec: &Spec) -> Field {
    if !is_rescaled(source, spec) {
        return field;
    }
    let ratio = signed_friction(spec) / signed_friction(source);
    let grid = spec.solver.column(field.size[2]);
    let shares = shares(spec);
    let old_mean = profile(source, &shares);
    let new_mean = profile(spec, &shares);
    let changes: Vec<f64> = new_mean.iter().zip(old_mean).map(|(new, old)| new - ratio * old).collect();
    let changed = |component, part: Volume| if component == 0 { part.plus_profile(&changes) } else { part };
    with_flow_rate(field.scaled(ratio, [0.0; 3]).map_parts(changed), spec, &grid)
}
