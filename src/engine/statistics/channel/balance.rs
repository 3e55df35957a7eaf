//! The balance of a channel's mean momentum, by which its averages are judged.

use super::means::PlaneMeans;
use crate::engine::measurement::further_lanes::Further;
use crate::engine::measurement::profile_lanes::Term::{MeanU, MeanV};
use crate::engine::member::Member;
use crate::engine::results::convergence::largest;
use crate::engine::spec::Driving;

/// The mean force along x and y in each plane: the driving, the Coriolis force, and that of any formulas.
fn mean_forces(member: &Member, means: &PlaneMeans) -> [Vec<f64>; 2] {
    let coriolis = 2.0 * member.spec.rotation()[2] * member.time_unit();
    let sum = |push: f64, formula: Further, velocity: Vec<f64>, turning: f64| -> Vec<f64> {
        means.further(formula).iter().zip(velocity).map(|(given, speed)| push + given + turning * speed).collect()
    };
    let [push_x, push_y] = member.geostrophic_push();
    let along_x = sum(push_x, Further::ForceX, means.term(MeanV), coriolis);
    let along_y = sum(push_y, Further::ForceY, means.term(MeanU), -coriolis);

    let gradient = match member.spec.driving {
        Some(Driving::PressureGradient(given)) => given * member.time_unit() / member.record.velocity_unit,
        // It is whatever holds the flow rate against the walls and the other forces.
        Some(Driving::BulkVelocity(_)) => {
            0.5 * (means.end_stresses[0][0] + means.end_stresses[1][0]) - means.section.grid.mean(&along_x)
        }
        _ => 0.0,
    };
    [along_x.iter().map(|force| force + gradient).collect(), along_y]
}

/// The total stresses along x and y whose slopes balance the mean forces, and which have the means of the measured
/// ones. They are NaN if the flow has no steady state.
pub fn steady_stresses(member: &Member, means: &PlaneMeans) -> [Vec<f64>; 2] {
    let section = means.section;
    let forces = mean_forces(member, means);
    let measured = [means.total_shear_stress(), means.total_cross_stress()];
    [0, 1].map(|axis| {
        let lost = section.integral(&forces[axis]);
        let level = section.grid.mean(&measured[axis]) + section.grid.mean(&lost);
        let level = if member.spec.can_be_steady() { level } else { f64::NAN };
        lost.iter().map(|lost| level - lost).collect()
    })
}

/// The largest departure of the total stress from that of a steady state, over τ_w. It is NaN without wall units.
pub fn stress_departure(member: &Member, means: &PlaneMeans) -> f64 {
    let wall_stress = means.friction_velocity * means.friction_velocity.abs();
    let along_x = means.total_shear_stress();
    if means.section.solver.is_plain_channel() {
        // There the steady stress is τ_w (1 − z/δ).
        let stresses = along_x.into_iter().zip(means.section.heights());
        return largest(stresses.map(|(stress, z)| stress / wall_stress - (1.0 - z)));
    }
    let along_y = means.total_cross_stress();
    let [steady_x, steady_y] = steady_stresses(member, means);
    let departure = |plane: usize| (along_x[plane] - steady_x[plane]).hypot(along_y[plane] - steady_y[plane]);
    largest((0..along_x.len()).map(departure)) / wall_stress.abs()
}
