//! A channel's budget of resolved kinetic energy, which is eq 31 of Voelkl et al.

use super::means::{PlaneMeans, RESOLVED_ONLY, WITH_SUBGRID};
use super::section::EVEN;
use crate::engine::measurement::budget::*;
use crate::engine::measurement::profile_lanes::Term::*;
use crate::engine::numerics::legendre::dot;
use crate::engine::results::Table;

pub struct EnergyBudget {
    pub table: Table,
    /// The sum of the terms over the production, for the whole volume.
    pub imbalance: f64,
}

pub fn energy_budget(means: &PlaneMeans) -> EnergyBudget {
    let section = means.section;
    let nu = section.viscosity;
    let differentiation = section.grid.differentiation(true);
    // A plane gains −∂/∂z of a flux.
    let gain = |flux: Vec<f64>| -> Vec<f64> { differentiation.iter().map(|row| -dot(row, &flux)).collect() };

    let terms = [
        (PRODUCTION, means.term(Production)),
        (DISSIPATION, means.each(|plane| -2.0 * nu * plane[StrainSquared])),
        (SUBGRID_DISSIPATION, means.term(StressWork)),
        (TURBULENT_DIFFUSION, gain(means.each(|plane| plane[PressureFlux] + plane[EnergyFlux]))),
        (VISCOUS_DIFFUSION, gain(means.each(|plane| -2.0 * nu * plane[ViscousFlux]))),
        (SUBGRID_DIFFUSION, gain(means.term(StressFlux))),
    ];
    let sum_in = |plane: usize| terms.iter().map(|(_, values)| values[plane]).sum::<f64>();
    let sums: Vec<f64> = (0..section.planes()).map(sum_in).collect();
    let imbalance = section.grid.mean(&sums) / section.grid.mean(&means.term(Production));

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
    let wall_unit = means.friction_velocity.powi(4) / nu;
    for (column, values) in terms.into_iter().chain(combinations) {
        table.set_column(column, section.fold(&values, EVEN, wall_unit));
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
