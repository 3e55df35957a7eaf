//! The time averages of a closure's diagnostics, in the case's units.

use super::batches::Batches;
use super::channel::{EVEN, Section};
use super::{Averages, Readings};
use crate::engine::measurement::{ColumnName, diagnostics};
use crate::engine::member::Member;
use crate::engine::solver::observe;

/// Adds the volume mean of each to the figures, and in a channel its profile to the table.
pub fn add_averages(member: &Member, readings: &Readings, averages: &mut Averages) {
    let declared = member.spec.model.diagnostics();
    if declared.is_empty() {
        return;
    }
    let names: Vec<ColumnName> = declared.iter().map(|diagnostic| diagnostics::mean_of(&diagnostic.name)).collect();
    let volume_means = Batches::read(member, readings, observe::DIAGNOSTICS);
    averages.figures.extend(volume_means.figures_with_errors(&names, <[f64]>::to_vec));
    if !member.spec.is_channel() {
        return;
    }

    let section = Section::new(member);
    let batches = Batches::read(member, readings, observe::DIAGNOSTIC_PROFILES);
    let means = batches.mean();
    for (lane, diagnostic) in declared.iter().enumerate() {
        let profile = |values: &[f64]| {
            // Each plane's mean has been multiplied by its share of the volume, which is half of its weight.
            let planes = values.chunks(values.len() / section.planes()).zip(&section.grid.weights);
            let plane_means: Vec<f64> = planes.map(|(plane, weight)| plane[lane] * 2.0 / weight).collect();
            section.fold(&plane_means, EVEN, 1.0)
        };
        let column = ColumnName::new(&diagnostic.name);
        averages.profiles.set_column(&column, profile(&means));
        averages.profiles.set_column(column.error(), batches.errors(profile));
    }
}
