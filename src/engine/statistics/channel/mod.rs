//! A channel's profiles, its energy budget and its spectra, in measured wall units.

mod budget;
mod line_spectra;
mod means;
mod profiles;
mod scalars;
mod section;

use super::batches::Batches;
use super::{Averages, Doubts, Readings};
use crate::engine::measurement::ColumnName;
use crate::engine::measurement::figures::{
    ASYMMETRY, BUDGET_IMBALANCE, BUDGET_RESIDUAL, BULK_VELOCITY_PLUS, CENTRELINE_VELOCITY_PLUS, RE_TAU,
    SHEAR_STRESS_DEPARTURE, SKIN_FRICTION,
};
use crate::engine::measurement::profile_lanes::Term::MeanU;
use crate::engine::measurement::profiles::W_RMS_RESOLVED;
use crate::engine::member::Member;
use crate::engine::results::convergence::{MOST_SHEAR_ERROR, budget_residual, largest};
use crate::engine::solver::observe;
use crate::error::marks::RESUME;
use means::PlaneMeans;
pub use scalars::add_scalars;
use section::ODD;
pub use section::{EVEN, Section};

/// An average is doubted if the two halves' mean velocities differ by this share of the bulk velocity.
const MOST_ASYMMETRY: f64 = 0.03;
/// A flow whose largest w_rms⁺ is below this is laminar.
const LEAST_TURBULENCE: f64 = 0.05;

const GONE_LAMINAR: &str = "the flow has gone laminar. Lower the viscosity, enlarge the box, refine the grid, or damp \
                            the closure at the walls";

/// The time averages of a channel's flow.
pub fn averages(member: &Member, readings: &Readings) -> Averages {
    let spec = &member.spec;
    let section = Section::new(member);
    let batches = Batches::read(member, readings, observe::PROFILES);
    let values = batches.mean();
    let means = PlaneMeans::new(&values, &section);

    let profiles = profiles::with_errors_and_moments(member, &means, &batches);
    let budget = budget::energy_budget(&means);
    let spectrum_quads = Batches::read(member, readings, observe::LINE_SPECTRA).mean();
    let line_spectra = line_spectra::table(spec, &means, &spectrum_quads);

    let shear_departure = shear_stress_departure(&means);
    let asymmetry = if spec.solver.is_open() { 0.0 } else { asymmetry(&means) };
    // The work of a wall model's force is none of the budget's terms.
    let imbalance = if section.law.is_some() { f64::NAN } else { budget.imbalance };

    let names = [RE_TAU, BULK_VELOCITY_PLUS, CENTRELINE_VELOCITY_PLUS, SKIN_FRICTION].map(ColumnName::from);
    let mut figures = batches.figures_with_errors(&names, |values| bulk_figures(&PlaneMeans::new(values, &section)));
    figures.push((SHEAR_STRESS_DEPARTURE.into(), shear_departure));
    figures.push((ASYMMETRY.into(), asymmetry));
    figures.push((BUDGET_IMBALANCE.into(), imbalance));
    figures.push((BUDGET_RESIDUAL.into(), budget_residual(spec, &budget.table)));

    let mut doubts = Doubts::default();
    let latest = PlaneMeans::new(batches.latest().unwrap_or(&values), &section);
    if member.record.started_turbulent && is_laminar(member, &latest) {
        doubts.of_flow = Some(GONE_LAMINAR.to_owned());
    } else if shear_departure > MOST_SHEAR_ERROR || asymmetry > MOST_ASYMMETRY {
        doubts.of_averages.push(format!(
            "the averages have not converged: the total shear stress departs from a line by {:.1} % of the wall \
             stress, and the halves differ by {:.1} % of the bulk velocity. Raise time.end and {RESUME}",
            100.0 * shear_departure,
            100.0 * asymmetry
        ));
    }
    Averages { profiles, budget: budget.table, line_spectra, figures, doubts, ..Averages::default() }
}

/// Re_τ, U_b⁺, U⁺ at the centre, and the skin friction.
fn bulk_figures(means: &PlaneMeans) -> Vec<f64> {
    let velocity_plus = means.each(|plane| plane[MeanU] / means.friction_velocity);
    let bulk = means.section.grid.mean(&velocity_plus);
    let centreline = means.section.at_centre(&velocity_plus);
    let skin_friction = 2.0 / (bulk * bulk);
    vec![means.re_tau(), bulk, centreline, skin_friction]
}

/// The largest departure of the total shear stress from τ_w (1 − z/δ), which is that of a steady state, over τ_w.
fn shear_stress_departure(means: &PlaneMeans) -> f64 {
    let wall_stress = means.wall_stress();
    let stresses = means.total_shear_stress().into_iter().zip(means.section.heights());
    largest(stresses.map(|(stress, z)| stress / wall_stress - (1.0 - z)))
}

/// The largest difference between the two halves' mean velocities, over the bulk velocity.
fn asymmetry(means: &PlaneMeans) -> f64 {
    let velocity = means.term(MeanU);
    let bulk = means.section.grid.mean(&velocity);
    // The odd part is half the difference.
    largest(means.section.fold(&velocity, ODD, 0.5 * bulk))
}

fn is_laminar(member: &Member, means: &PlaneMeans) -> bool {
    let profiles = profiles::table(means, member.spec.model.closure.gives);
    profiles.values(W_RMS_RESOLVED).is_some_and(|intensities| largest(intensities) < LEAST_TURBULENCE)
}
