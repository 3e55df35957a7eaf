//! The profiles and the figures of a channel's scalars.

use super::means::{RESOLVED_ONLY, WITH_SUBGRID};
use super::scalar_profile::{FluxIntoWalls, ScalarProfile};
use super::section::Section;
use super::span::{self, Span};
use crate::engine::measurement::Measurement;
use crate::engine::measurement::profile_lanes::Term;
use crate::engine::measurement::scalar_lanes::Moment;
use crate::engine::measurement::scalars::*;
use crate::engine::member::Member;
use crate::engine::results::convergence::scalar_doubt;
use crate::engine::statistics::{Averages, Readings};

/// The columns of `PROFILES`, end to end.
fn columns(profile: &ScalarProfile) -> Vec<f64> {
    let ScalarProfile { member, index, section, .. } = *profile;
    let FluxIntoWalls { lower_sign, upper_sign, size } = profile.flux_into_walls();
    // θ_τ is the wall's flux over u_τ. The case's own units stand in for those that a flow lacks.
    let friction_scalar = size / profile.flow.friction_velocity.abs();
    let intensity_unit = if friction_scalar.is_nan() { profile.unit().recip() } else { friction_scalar };
    let flux_unit = if size.is_nan() { (profile.unit() * member.record.velocity_unit).recip() } else { size };
    let intensity = |variances: Vec<f64>| section.intensity(&variances, intensity_unit.powi(2));
    let folded_flux = |flux: Vec<f64>| section.fold(&flux, -lower_sign * upper_sign, lower_sign * flux_unit);

    let excess = profile.excess(&profile.moment(Moment::Mean));
    let mut columns = vec![
        excess.iter().map(|excess| lower_sign * excess / friction_scalar).collect(),
        intensity(profile.variance(WITH_SUBGRID)),
        folded_flux(profile.turbulent_flux(WITH_SUBGRID)),
        intensity(profile.variance(RESOLVED_ONLY)),
        folded_flux(profile.turbulent_flux(RESOLVED_ONLY)),
        folded_flux(profile.downward_flux()),
    ];
    if section.solver.is_general_channel() {
        let origin = member.offset(index, 0.0) + profile.origin() * profile.unit();
        columns.push(excess.iter().map(|excess| origin + excess * profile.unit()).collect());
    }
    columns.concat()
}

/// The mean over the volume, weighted by the velocity.
fn bulk_value(profile: &ScalarProfile) -> f64 {
    let grid = &profile.section.grid;
    let means = profile.moment(Moment::Mean);
    let velocity = profile.flow.term(Term::MeanU);
    let carried: Vec<f64> = velocity.iter().zip(&means).map(|(speed, mean)| speed * mean).collect();
    let weighted = grid.mean(&carried) / grid.mean(&velocity);
    // Fluid that goes nowhere on the whole has only a plain mean.
    let spec = &profile.member.spec;
    let streams = spec.has_wall_units() && spec.wall_speed() == 0.0;
    if streams && weighted.is_finite() { weighted } else { grid.mean(&means) }
}

fn figures(profile: &ScalarProfile) -> Vec<(Measurement, f64)> {
    let ScalarProfile { member, index, scalar, section, .. } = *profile;
    let diffusivity = member.diffusivity(index);
    let FluxIntoWalls { lower_sign, size, .. } = profile.flux_into_walls();
    let over_flux = |value: f64| lower_sign * profile.excess(&[value])[0] / size;
    let centre = over_flux(section.at_centre(&profile.moment(Moment::Mean)));
    let bulk = over_flux(bulk_value(profile));
    let friction_velocity = profile.flow.friction_velocity.abs();

    let open_ends = profile.open_ends();
    let upward = profile.upward_at_ends();
    let passes_through = open_ends.len() == 2 && scalar.largest_source() == 0.0 && upward[0] * upward[1] > 0.0;
    let lowest = open_ends.first().map_or(0.0, |&end| upward[end]);
    let flux = if passes_through { 0.5 * (upward[0] + upward[1]) } else { lowest };
    let mut figures = vec![
        (NUSSELT, 2.0 * section.depth / (diffusivity * bulk)),
        (BULK, bulk * friction_velocity),
        (CENTRELINE, centre * friction_velocity),
        (WALL_FLUX, flux * profile.unit() * member.record.velocity_unit),
    ];

    // The walls are 2 apart.
    let [lower, upper] = profile.end_values();
    if scalar.may_conduct() {
        figures.push((NUSSELT_WALLS, flux / (0.5 * diffusivity * (lower - upper))));
        if scalar.buoyancy.is_some() {
            figures
                .push((RAYLEIGH, 8.0 * member.buoyancy(index) * (lower - upper) / (section.viscosity * diffusivity)));
        }
    }
    figures
}

/// Adds each scalar's profiles and figures to the averages of the flow, with any doubt of them.
pub fn add_scalars(member: &Member, readings: &Readings, averages: &mut Averages) {
    let section = Section::new(member);
    let batches = span::batches(member, readings);
    let means = batches.mean();
    let rows = averages.profiles.rows.len();

    for (index, scalar) in member.spec.scalars.iter().enumerate() {
        let columns_of = |values: &[f64]| columns(&Span::new(member, &section, values).scalar(index));
        for (column, values) in PROFILES.iter().zip(columns_of(&means).chunks(rows)) {
            averages.profiles.set_column(column.of(&scalar.name), values.iter().copied());
        }
        // These are the first of `PROFILES`.
        for (column, errors) in [PLUS, RMS, FLUX].iter().zip(batches.errors(columns_of).chunks(rows)) {
            averages.profiles.set_column(column.of(&scalar.name).error(), errors.iter().copied());
        }

        averages.figures.extend(batches.named_figures(|values| {
            let figures = figures(&Span::new(member, &section, values).scalar(index));
            figures.into_iter().map(|(figure, value)| (figure.of(&scalar.name), value)).collect()
        }));

        let departure = Span::new(member, &section, &means).scalar(index).flux_departure();
        let name = FLUX_DEPARTURE.of(&scalar.name);
        if let Some(doubt) = scalar_doubt(&name, departure) {
            averages.doubts.of_averages.push(doubt);
        }
        averages.figures.push((name, departure));
    }
}
