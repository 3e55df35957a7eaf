//! A channel's profiles, its energy budget and its spectra, in measured wall units where it has those.

mod balance;
mod budget;
mod figures;
mod line_spectra;
mod means;
mod profiles;
mod scalar_profile;
mod scalars;
mod section;
mod span;

use super::batches::Batches;
use super::{Averages, Doubts, Readings};
use crate::engine::measurement::figures::{ASYMMETRY, BUDGET_IMBALANCE, BUDGET_RESIDUAL, SHEAR_STRESS_DEPARTURE};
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
use span::Span;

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
    let batches = span::batches(member, readings);
    let values = batches.mean();
    let whole = Span::new(member, &section, &values);
    let means = &whole.flow;

    let profiles = profiles::with_errors_and_moments(member, means, &batches);
    let budget = budget::energy_budget(member, means, whole.buoyancy_work());
    let spectrum_quads = Batches::read(member, readings, observe::LINE_SPECTRA).mean();
    let line_spectra = line_spectra::table(spec, means, &spectrum_quads);

    let shear_departure = balance::stress_departure(member, means);
    let asymmetry = match (section.folds, spec.solver.is_plain_channel()) {
        (true, _) => asymmetry(means),
        (false, true) => 0.0,
        (false, false) => f64::NAN,
    };
    // The work of a wall model's force is none of the budget's terms.
    let imbalance = if section.law.is_some() { f64::NAN } else { budget.imbalance };

    let mut figures = batches.named_figures(|values| {
        let span = Span::new(member, &section, values);
        let figures = figures::flow_figures(member, &span.flow, &span.buoyancy_flux());
        figures.into_iter().map(|(figure, value)| (figure.into(), value)).collect()
    });
    figures.push((SHEAR_STRESS_DEPARTURE.into(), shear_departure));
    figures.push((ASYMMETRY.into(), asymmetry));
    figures.push((BUDGET_IMBALANCE.into(), imbalance));
    figures.push((BUDGET_RESIDUAL.into(), budget_residual(spec, &budget.table)));

    let mut doubts = Doubts::default();
    let latest = PlaneMeans::new(batches.latest().unwrap_or(&values), &section);
    if member.record.started_turbulent && is_laminar(member, &latest) {
        doubts.of_flow = Some(GONE_LAMINAR.to_owned());
    } else if shear_departure > MOST_SHEAR_ERROR || (asymmetry > MOST_ASYMMETRY && !shear_departure.is_nan()) {
        doubts.of_averages.push(not_converged(shear_departure, asymmetry));
    }
    Averages { profiles, budget: budget.table, line_spectra, figures, doubts, ..Averages::default() }
}

fn not_converged(shear_departure: f64, asymmetry: f64) -> String {
    let mut faults = format!(
        "the total shear stress departs from that of a steady state by {:.1} % of the wall stress",
        100.0 * shear_departure
    );
    if asymmetry > 0.0 {
        faults += &format!(", and the halves differ by {:.1} % of the bulk velocity", 100.0 * asymmetry);
    }
    format!("the averages have not converged: {faults}. Raise time.end and {RESUME}")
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
    member.spec.has_wall_units()
        && profiles.values(W_RMS_RESOLVED).is_some_and(|intensities| largest(intensities) < LEAST_TURBULENCE)
}
