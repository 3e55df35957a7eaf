//! A channel's budget of resolved kinetic energy, which is eq 31 of Voelkl et al.

use std::f64::consts::FRAC_PI_2;

use super::means::{PlaneMeans, RESOLVED_ONLY, WITH_SUBGRID};
use super::section::EVEN;
use crate::engine::measurement::budget::*;
use crate::engine::measurement::further_lanes::Further;
use crate::engine::measurement::profile_lanes::Term::*;
use crate::engine::member::Member;
use crate::engine::numerics::legendre::dot;
use crate::engine::results::Table;

pub struct EnergyBudget {
    pub table: Table,
    /// The sum of the terms over those that put energy in, for the whole volume.
    pub imbalance: f64,
}

/// The work of a force from formulas on the fluctuations, less what a sponge takes from them.
fn force_work(member: &Member, means: &PlaneMeans) -> Vec<f64> {
    let spec = &member.spec;
    let sponge_rate = |z: f64| {
        let Some(sponge) = spec.sponge else { return 0.0 };
        let share = ((1.0 + z) * spec.length_unit() - sponge.from).max(0.0) / (spec.domain[2] - sponge.from);
        sponge.rate * member.time_unit() * libm::sin(FRAC_PI_2 * share).powi(2)
    };
    let squares = means.each(|plane| plane[Uu] + plane[Vv] + plane[Ww]);
    let lost = squares.iter().zip(&means.section.grid.nodes).map(|(square, &z)| sponge_rate(z) * square);
    means.further(Further::ForceWork).iter().zip(lost).map(|(gained, lost)| gained - lost).collect()
}

/// `buoyancy_work` is Σ b⟨w′θ′⟩ in each plane.
pub fn energy_budget(member: &Member, means: &PlaneMeans, buoyancy_work: Vec<f64>) -> EnergyBudget {
    let section = means.section;
    let nu = section.viscosity;
    let differentiation = section.grid.differentiation(true);
    // A plane gains −∂/∂z of a flux.
    let gain = |flux: Vec<f64>| -> Vec<f64> { differentiation.iter().map(|row| -dot(row, &flux)).collect() };

    let mut terms = vec![
        (PRODUCTION, means.term(Production)),
        (DISSIPATION, means.each(|plane| -2.0 * nu * plane[StrainSquared])),
        (SUBGRID_DISSIPATION, means.term(StressWork)),
        (TURBULENT_DIFFUSION, gain(means.each(|plane| plane[PressureFlux] + plane[EnergyFlux]))),
        (VISCOUS_DIFFUSION, gain(means.each(|plane| -2.0 * nu * plane[ViscousFlux]))),
        (SUBGRID_DIFFUSION, gain(means.term(StressFlux))),
    ];
    // The terms that put energy in, on the whole.
    let mut supply = section.grid.mean(&means.term(Production));
    if section.solver.is_general_channel() {
        for (column, work) in [(BUOYANCY_WORK, buoyancy_work), (FORCE_WORK, force_work(member, means))] {
            supply += section.grid.mean(&work).max(0.0);
            terms.push((column, work));
        }
    }
    let sum_in = |plane: usize| terms.iter().map(|(_, values)| values[plane]).sum::<f64>();
    let sums: Vec<f64> = (0..section.planes()).map(sum_in).collect();
    let imbalance = section.grid.mean(&sums) / supply;

    let whole_flux = means.each(|plane| plane[PressureFlux] + plane[EnergyFlux] + plane[SubgridEnergyFlux]);
    let total_dissipation =
        means.each(|plane| plane[StressWork] - plane[SubgridProduction] - 2.0 * nu * plane[StrainSquared]);
    let combinations = [
        (SUM, sums),
        (PRODUCTION_WITH_SUBGRID, means.each(|plane| plane[Production] + plane[SubgridProduction])),
        (TURBULENT_DIFFUSION_WITH_SUBGRID, gain(whole_flux)),
        (PRESSURE_DIFFUSION, gain(means.term(PressureFlux))),
        (TOTAL_DISSIPATION, total_dissipation),
    ];

    let mut table = means.table_of_heights();
    let unit =
        section.case_units.map_or(means.friction_velocity.powi(4) / nu, |[speed, length]| speed.powi(3) / length);
    for (column, values) in terms.into_iter().chain(combinations) {
        table.set_column(column, section.fold(&values, EVEN, unit));
    }
    table.set_column(PRODUCTION_OVER_DISSIPATION, production_over_dissipation(means, WITH_SUBGRID));
    table.set_column(PRODUCTION_OVER_DISSIPATION_RESOLVED, production_over_dissipation(means, RESOLVED_ONLY));
    EnergyBudget { table, imbalance }
}

/// The production, with so much of its subgrid part, over the viscous and the subgrid loss.
fn production_over_dissipation(means: &PlaneMeans, subgrid_weight: f64) -> Vec<f64> {
    let section = means.section;
    let gains = means.each(|plane| plane[Production] + subgrid_weight * plane[SubgridProduction]);
    let losses = means.each(|plane| 2.0 * section.viscosity * plane[StrainSquared] - plane[StressWork]);
    let rows = section.fold(&gains, EVEN, 1.0).into_iter().zip(section.fold(&losses, EVEN, 1.0));
    rows.map(|(gain, loss)| gain / loss).collect()
}
