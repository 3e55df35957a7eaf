//! The scalars' time averages.

use super::batches::Batches;
use super::{Averages, Readings, channel};
use crate::engine::measurement::scalars::{
    DISSIPATION, MEAN_DISSIPATION, MEAN_PRODUCTION, MEAN_VARIANCE, PRODUCTION, SUBGRID_DISSIPATION, SUBGRID_SHARE,
    VARIANCE,
};
use crate::engine::member::Member;
use crate::engine::solver::observe;

/// Adds the scalars to the averages of a channel or of a forced box.
pub fn add_averages(member: &Member, readings: &Readings, averages: &mut Averages) {
    let spec = &member.spec;
    if spec.scalars.is_empty() {
        return;
    }
    if spec.is_channel() {
        channel::add_scalars(member, readings, averages);
    }

    let read = |name| Batches::read(member, readings, name);
    let batches = read(observe::TOTALS).joined(read(observe::SCALAR_TOTALS));
    let flow_lanes = readings.sample(observe::TOTALS).len();
    for (index, scalar) in spec.scalars.iter().enumerate() {
        let measured = |column, totals: &[f64]| {
            let (of_flow, of_scalars) = totals.split_at(flow_lanes);
            member.measured_scalar((column, index), [of_flow, of_scalars], 0.0)
        };
        let loss = |totals: &[f64]| measured(DISSIPATION, totals) + measured(SUBGRID_DISSIPATION, totals);

        // A channel's figures are in wall units, which these are not.
        if !spec.is_channel() {
            let names = [MEAN_VARIANCE, MEAN_DISSIPATION, MEAN_PRODUCTION].map(|figure| figure.of(&scalar.name));
            let budget = |totals: &[f64]| vec![measured(VARIANCE, totals), loss(totals), measured(PRODUCTION, totals)];
            averages.figures.extend(batches.figures_with_errors(&names, budget));
        }
        if spec.is_channel() && !spec.has_wall_units() {
            let name = MEAN_DISSIPATION.of(&scalar.name);
            averages.figures.extend(batches.figures_with_errors(&[name], |totals| vec![loss(totals)]));
        }
        let share = |totals: &[f64]| vec![measured(SUBGRID_DISSIPATION, totals) / loss(totals)];
        averages.figures.extend(batches.figures_with_errors(&[SUBGRID_SHARE.of(&scalar.name)], share));
    }
}
