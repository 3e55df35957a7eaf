//! The figures of a box: the scales of its turbulence, and with forcing its time averages.

use std::f64::consts::PI;

use super::batches::Batches;
use super::spectra::mean_spectrum;
use super::{Averages, NamedValues, Readings};
use crate::engine::measurement::figures::{
    MEAN_DISSIPATION, MEAN_ENERGY, MEAN_FILTER_DISSIPATION, MEAN_POWER, RESOLUTION,
};
use crate::engine::measurement::history::{
    DERIVATIVE_FLATNESS, DERIVATIVE_SKEWNESS, DISSIPATION, ENERGY, INTEGRAL_SCALE, KOLMOGOROV_LENGTH, POWER,
    SUBGRID_DISSIPATION, TAYLOR_REYNOLDS,
};
use crate::engine::measurement::{ColumnName, Measurement};
use crate::engine::member::Member;
use crate::engine::solver::observe;

/// The scales of a box's turbulence at its last measurement, as figures of its summary.
pub fn scales(member: &Member) -> NamedValues {
    let spec = &member.spec;
    if spec.is_channel() {
        return Vec::new();
    }
    let latest = |column: Measurement| member.latest.last_value(column).unwrap_or(f64::NAN);
    let mut figures: NamedValues = Vec::new();
    for column in [KOLMOGOROV_LENGTH, TAYLOR_REYNOLDS, INTEGRAL_SCALE, DERIVATIVE_SKEWNESS, DERIVATIVE_FLATNESS] {
        figures.push((column.into(), latest(column)));
    }
    let largest_spacing = spec.spacing().into_iter().fold(0.0, f64::max);
    let highest_wavenumber = PI / largest_spacing;
    figures.push((RESOLUTION.into(), highest_wavenumber * latest(KOLMOGOROV_LENGTH)));
    figures
}

/// The time averages of a forced box.
pub fn forced_averages(member: &Member, readings: &Readings) -> Averages {
    let mut figures = energy_figures(member, readings);
    if member.spec.solver.explicit_filter().is_some() && !member.record.has_short_averages {
        figures.extend(filter_figures(member, readings));
    }
    Averages { mean_spectrum: mean_spectrum(member, readings), figures, ..Averages::default() }
}

/// The mean energy, and the mean rates at which it is lost and gained.
fn energy_figures(member: &Member, readings: &Readings) -> NamedValues {
    let names = [MEAN_ENERGY, MEAN_DISSIPATION, MEAN_POWER].map(ColumnName::from);
    Batches::read(member, readings, observe::TOTALS).figures_with_errors(&names, |totals| {
        let measured = |column| member.measured(column, totals, member.clock());
        let dissipation = measured(DISSIPATION) + measured(SUBGRID_DISSIPATION);
        let power = if member.record.has_short_averages { f64::NAN } else { measured(POWER) };
        vec![measured(ENERGY), dissipation, power]
    })
}

/// Of those, the rate of loss alone, which a channel without wall units has too.
pub fn dissipation_figures(member: &Member, readings: &Readings) -> NamedValues {
    let wanted = [MEAN_DISSIPATION.into(), MEAN_DISSIPATION.error()];
    energy_figures(member, readings).into_iter().filter(|(name, _)| wanted.contains(name)).collect()
}

/// The mean drain of an explicit filter, which is what all shells together lose by advection.
fn filter_figures(member: &Member, readings: &Readings) -> NamedValues {
    // The averages of the transfers, unlike that of the drain's own lane, are in the checkpoints of 0.2.0 too.
    let transfers = Batches::read(member, readings, observe::TRANSFERS);
    let power_unit = member.record.velocity_unit.powi(3) / member.spec.length_unit();
    let drain = |quads: &[f64]| vec![-power_unit * quads.iter().step_by(4).sum::<f64>()];
    transfers.figures_with_errors(&[MEAN_FILTER_DISSIPATION.into()], drain)
}
