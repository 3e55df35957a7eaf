//! The figures of a channel's flow.

use super::means::PlaneMeans;
use crate::engine::measurement::Measurement;
use crate::engine::measurement::figures::*;
use crate::engine::measurement::profile_lanes::Term::MeanU;
use crate::engine::member::Member;
use crate::engine::spec::Driving;

/// Von Kármán's constant in the Obukhov length of a resolved wall.
const RESOLVED_KAPPA: f64 = 0.4;
/// A layer ends where its stress has fallen to this share of the wall's, as in Beare et al. (2006).
const LAST_SHARE: f64 = 0.05;

/// The flux of buoyancy along +z in the device's units.
pub struct BuoyancyFlux {
    pub at_ends: [f64; 2],
    pub in_planes: Vec<f64>,
}

/// The lower wall, or the upper one if that is alone.
fn lowest_wall(means: &PlaneMeans) -> usize {
    usize::from(!means.section.solver.are_walls()[0])
}

/// The distance of each plane from a lone wall with a value of that plane, from the wall outwards.
fn from_the_wall(means: &PlaneMeans, values: Vec<f64>) -> Vec<[f64; 2]> {
    let section = means.section;
    let distances = section.grid.nodes.iter().map(|&z| section.solver.wall_share(z) * section.depth);
    let mut points: Vec<[f64; 2]> = distances.zip(values).map(Into::into).collect();
    points.sort_by(|first, second| first[0].total_cmp(&second[0]));
    points
}

fn depth_of_stress(means: &PlaneMeans) -> f64 {
    let stresses = means.total_shear_stress().into_iter().zip(means.total_cross_stress());
    let mut points = from_the_wall(means, stresses.map(|(along, across)| along.hypot(across)).collect());
    // The free-slip end bears no stress.
    points.push([means.section.depth, 0.0]);
    let least = LAST_SHARE * means.stress_on(lowest_wall(means));
    let Some(&[[near, more], [far, less]]) = points.windows(2).find(|pair| pair[1][1] < least) else { return f64::NAN };
    (near + (far - near) * (more - least) / (more - less)) / (1.0 - LAST_SHARE)
}

fn depth_of_convection(means: &PlaneMeans, buoyancy: &BuoyancyFlux) -> f64 {
    let points = from_the_wall(means, buoyancy.in_planes.clone());
    points.into_iter().min_by(|first, second| first[1].total_cmp(&second[1])).map_or(f64::NAN, |[distance, _]| distance)
}

fn surface_angle(means: &PlaneMeans, [u, v]: [f64; 2]) -> f64 {
    let [along_x, along_y] = means.end_stresses[lowest_wall(means)];
    libm::atan2(u * along_y - v * along_x, u * along_x + v * along_y).to_degrees()
}

/// Each figure that the case has, with its value. One that needs wall units is NaN without them.
pub fn flow_figures(member: &Member, means: &PlaneMeans, buoyancy: &BuoyancyFlux) -> Vec<(Measurement, f64)> {
    let spec = &member.spec;
    let section = means.section;
    let velocity_plus = means.each(|plane| plane[MeanU] / means.friction_velocity);
    let bulk = section.grid.mean(&velocity_plus);
    let friction_on = |end: usize| {
        let has_friction = spec.solver.are_walls()[end] && spec.has_wall_units();
        if has_friction { means.stress_on(end).sqrt() } else { f64::NAN }
    };
    let mut figures = vec![
        (RE_TAU, means.re_tau()),
        (BULK_VELOCITY_PLUS, bulk),
        (CENTRELINE_VELOCITY_PLUS, section.at_centre(&velocity_plus)),
        (SKIN_FRICTION, 2.0 / (bulk * bulk)),
        (RE_TAU_LOWER, friction_on(0) * section.depth / section.viscosity),
        (RE_TAU_UPPER, friction_on(1) * section.depth / section.viscosity),
        (FRICTION_VELOCITY, means.friction_velocity.abs() * member.record.velocity_unit),
    ];
    if let Some(Driving::Geostrophic(wind)) = spec.driving {
        let angle = if spec.has_wall_units() { surface_angle(means, wind) } else { f64::NAN };
        figures.push((SURFACE_ANGLE, angle));
    }
    if spec.is_buoyant() {
        let wall = lowest_wall(means);
        let kappa = spec.wall_law.map_or(RESOLVED_KAPPA, |law| law.kappa);
        let length = -friction_on(wall).powi(3) / (kappa * buoyancy.at_ends[wall]);
        figures.push((OBUKHOV_LENGTH, length * spec.length_unit()));
    }
    if spec.solver.wall_count() == 1 && spec.has_wall_units() {
        figures.push((LAYER_DEPTH, depth_of_stress(means) * spec.length_unit()));
    } else if spec.solver.wall_count() == 1 && spec.is_buoyant() {
        figures.push((LAYER_DEPTH, depth_of_convection(means, buoyancy) * spec.length_unit()));
    }
    figures
}
