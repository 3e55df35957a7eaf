//! The profiles of a channel's flow.

use super::balance;
use super::means::{PlaneMeans, RESOLVED_ONLY, WITH_SUBGRID};
use super::section::{EVEN, ODD};
use crate::engine::closure::Gives;
use crate::engine::measurement::Measurement;
use crate::engine::measurement::profile_lanes::Term::{self, *};
use crate::engine::measurement::profiles::*;
use crate::engine::member::Member;
use crate::engine::results::Table;
use crate::engine::spec::LogLaw;
use crate::engine::statistics::batches::Batches;

/// The columns that have standard errors.
const WITH_ERRORS: [Measurement; 6] = [U_PLUS, U_RMS, V_RMS, W_RMS, UW, LOG_LAW_DIAGNOSTIC];
/// A variance below this share of u_τ², or else of the device's unit, is only round-off.
const ROUND_OFF_VARIANCE: f64 = 1e-13;

/// The whole table. `means` are those of all the `batches` together.
pub fn with_errors_and_moments(member: &Member, means: &PlaneMeans, batches: &Batches) -> Table {
    let gives = member.spec.model.closure.gives;
    let mut profiles = table(means, gives);

    // The errors of all these columns are found at once, end to end.
    let estimated: Vec<Measurement> = WITH_ERRORS.into_iter().filter(|&column| profiles.has(column)).collect();
    let errors = batches.errors(|values| {
        let of_span = table(&PlaneMeans::new(values, means.section), gives);
        estimated.iter().filter_map(|&column| of_span.values(column)).flatten().collect()
    });
    for (column, errors) in estimated.iter().zip(errors.chunks(profiles.rows.len())) {
        profiles.set_column(column.error(), errors.iter().copied());
    }

    add_moments(means, &mut profiles, !member.record.has_short_averages);
    if member.spec.solver.is_general_channel() {
        add_general_columns(member, means, &mut profiles);
    }
    profiles
}

/// The profiles up to the second moments, with a closure that `gives` this.
pub fn table(means: &PlaneMeans, gives: Gives) -> Table {
    let section = means.section;
    let mut table = means.table_of_heights();
    table.set_column(U_PLUS, velocity_plus(means));
    add_stresses(means, &mut table, [U_RMS, V_RMS, W_RMS, UW], WITH_SUBGRID);
    add_stresses(means, &mut table, [U_RMS_RESOLVED, V_RMS_RESOLVED, W_RMS_RESOLVED, UW_RESOLVED], RESOLVED_ONLY);
    table.set_column(SUBGRID_DISSIPATION_RATIO, subgrid_dissipation_ratio(means));
    table.set_column(TOTAL_SHEAR_STRESS, section.fold(&means.total_shear_stress(), ODD, means.stress_unit()));

    // What the closure does not give is an empty column.
    let if_given = |is_given: bool, term: Term, unit: f64| {
        if is_given { section.fold(&means.term(term), EVEN, unit) } else { vec![f64::NAN; section.rows()] }
    };
    table.set_column(EDDY_VISCOSITY_PLUS, if_given(gives.has_eddy_viscosity(), EddyViscosity, section.viscosity));
    table.set_column(DYNAMIC_COEFFICIENT, if_given(gives == Gives::Dynamic, Coefficient, 1.0));
    table.set_column(CLIPPED_SHARE, if_given(gives == Gives::SubgridEnergy, Clipped, 1.0));

    if let Some(law) = section.law {
        add_wall_model(means, &mut table, law);
    }
    table
}

/// Adds what lies along y, the means in the case's units, and the stresses of a steady state.
fn add_general_columns(member: &Member, means: &PlaneMeans, table: &mut Table) {
    let section = means.section;
    let per_speed = member.record.velocity_unit.recip();
    let heights = section.heights().into_iter().take(section.rows());
    table.set_column(Z_ABSOLUTE, heights.map(|share| share * member.spec.depth()));
    table.set_column(U_MEAN, section.fold(&means.term(MeanU), EVEN, per_speed));
    table.set_column(V_MEAN, section.fold(&means.term(MeanV), EVEN, per_speed));
    table.set_column(V_PLUS, section.fold(&means.term(MeanV), EVEN, means.friction_velocity));

    let as_stress = |stress: &[f64]| section.fold(stress, ODD, means.stress_unit());
    table.set_column(VW, as_stress(&means.turbulent_cross_stress()));
    table.set_column(TOTAL_CROSS_STRESS, as_stress(&means.total_cross_stress()));
    let [along_x, along_y] = balance::steady_stresses(member, means);
    table.set_column(STEADY_SHEAR_STRESS, as_stress(&along_x));
    table.set_column(STEADY_CROSS_STRESS, as_stress(&along_y));
}

fn velocity_plus(means: &PlaneMeans) -> Vec<f64> {
    means.section.fold(&means.term(MeanU), EVEN, means.friction_velocity)
}

/// Adds the three intensities and the shear stress as these `columns`, each with so much of its subgrid part.
fn add_stresses(means: &PlaneMeans, table: &mut Table, columns: [Measurement; 4], subgrid_weight: f64) {
    let [u_rms, v_rms, w_rms, uw] = columns;
    let section = means.section;
    // A plane's mean varies in time too.
    let variance_in_time = |mean_square: f64, mean: f64| (mean_square - mean.powi(2)).max(0.0);
    let u_variance = means
        .each(|plane| plane[Uu] + variance_in_time(plane[MeanUSquared], plane[MeanU]) + subgrid_weight * plane[Tau11]);
    let v_variance = means
        .each(|plane| plane[Vv] + variance_in_time(plane[MeanVSquared], plane[MeanV]) + subgrid_weight * plane[Tau22]);
    let w_variance = means.each(|plane| plane[Ww] + subgrid_weight * plane[Tau33]);

    let unit = means.speed_unit().powi(2);
    table.set_column(u_rms, section.intensity(&u_variance, unit));
    table.set_column(v_rms, section.intensity(&v_variance, unit));
    table.set_column(w_rms, section.intensity(&w_variance, unit));
    table.set_column(uw, section.fold(&means.turbulent_stress(subgrid_weight), ODD, means.stress_unit()));
}

/// −⟨τ:S⟩ over the sum of it and 2ν⟨S:S⟩.
fn subgrid_dissipation_ratio(means: &PlaneMeans) -> Vec<f64> {
    let section = means.section;
    let subgrid = section.fold(&means.each(|plane| plane[SubgridProduction] - plane[StressWork]), EVEN, 1.0);
    let viscous = section.fold(&means.each(|plane| 2.0 * section.viscosity * plane[WholeStrainSquared]), EVEN, 1.0);
    let losses = subgrid.into_iter().zip(viscous);
    losses.map(|(subgrid, viscous)| if subgrid == 0.0 { 0.0 } else { subgrid / (subgrid + viscous) }).collect()
}

/// Adds the columns that only a wall model has.
fn add_wall_model(means: &PlaneMeans, table: &mut Table, law: LogLaw) {
    let section = means.section;
    let modelled_stress = section.modelled_flux(&means.term(WallStress));
    table.set_column(UW_SUBGRID, section.fold(&means.subgrid_stress(), ODD, means.stress_unit()));
    table.set_column(UW_MODELLED, section.fold(&modelled_stress, ODD, -means.stress_unit()));

    // Differences in ln z are exact on the law, and pass over the wave of two cells.
    let mut velocity = velocity_plus(means);
    if section.solver.is_general_channel() {
        let across = section.fold(&means.term(MeanV), EVEN, means.friction_velocity);
        velocity = velocity.iter().zip(across).map(|(along, across)| along.hypot(across)).collect();
    }
    let heights: Vec<f64> = section.grid.nodes.iter().map(|&z| section.solver.wall_share(z)).collect();
    let diagnostic = |row: usize| {
        let below = row.saturating_sub(1);
        let above = (row + 1).min(velocity.len() - 1);
        law.kappa * (velocity[above] - velocity[below]) / (heights[above] / heights[below]).ln()
    };
    table.set_column(LOG_LAW_DIAGNOSTIC, (0..velocity.len()).map(diagnostic));
}

/// Adds the skewness and the flatness. They are empty where there is no motion but round-off, and unless `are_known`.
fn add_moments(means: &PlaneMeans, table: &mut Table, are_known: bool) {
    let section = means.section;
    let least_variance =
        ROUND_OFF_VARIANCE * if section.case_units.is_some() { 1.0 } else { means.friction_velocity.powi(2) };
    // The moments over this power of the variance.
    let standardised = |moments: Vec<f64>, square: Term, power: f64| -> Vec<f64> {
        let variances = section.fold(&means.term(square), EVEN, 1.0);
        let ratio = |(moment, variance): (f64, f64)| {
            if are_known && variance > least_variance { moment / variance.powf(power) } else { f64::NAN }
        };
        moments.into_iter().zip(variances).map(ratio).collect()
    };

    // u counts along the wall stress, and w away from the nearer wall.
    let u_cubes = section.fold(&means.term(Uuu), EVEN, means.speed_unit().signum());
    let v_cubes = section.fold(&means.term(Vvv), EVEN, 1.0);
    let w_cubes = section.fold(&means.term(Www), ODD, 1.0);
    table.set_column(U_SKEWNESS, standardised(u_cubes, Uu, 1.5));
    table.set_column(V_SKEWNESS, standardised(v_cubes, Vv, 1.5));
    table.set_column(W_SKEWNESS, standardised(w_cubes, Ww, 1.5));

    for (column, fourth_power, square) in [(U_FLATNESS, Uuuu, Uu), (V_FLATNESS, Vvvv, Vv), (W_FLATNESS, Wwww, Ww)] {
        let fourth_powers = section.fold(&means.term(fourth_power), EVEN, 1.0);
        table.set_column(column, standardised(fourth_powers, square, 2.0));
    }
}
