//! The values of the history's columns, in the case's units.

use std::f64::consts::PI;

use super::Member;
use crate::engine::control::Clock;
use crate::engine::measurement::history::*;
use crate::engine::measurement::{ColumnName, Measurement};
use crate::engine::numerics::digits::tidy;
use crate::engine::spec::Driving;

/// The constant in eq 4 of Bardina et al. (1980).
const DEFILTERING_CONSTANT: f64 = 1.04;

/// The volume means that the device has formed at one moment, in its own units.
pub struct Totals<'a> {
    pub flow: &'a [f64],
    pub scalars: &'a [f64],
    /// Those of the closure, which are in the case's units.
    pub diagnostics: &'a [f64],
    /// The clock as it was then.
    pub clock: &'a Clock,
}

/// The volume mean of a measurement that has a lane, in the device's units.
pub fn mean(totals: &[f64], measurement: Measurement) -> f64 {
    totals[measurement.lanes.0]
}

/// The square of the mean flow.
fn stream_square(totals: &[f64]) -> f64 {
    [BULK_VELOCITY, MEAN_V, MEAN_W].iter().map(|&part| mean(totals, part).powi(2)).sum()
}

impl Member {
    /// These columns of the history, each with its value.
    pub fn cells(&self, columns: &[Measurement], totals: &Totals) -> Vec<(ColumnName, f64)> {
        columns.iter().map(|&column| (column.into(), self.measured(column, totals.flow, totals.clock))).collect()
    }

    /// NaN if the closure does not give it.
    pub fn measured(&self, column: Measurement, totals: &[f64], clock: &Clock) -> f64 {
        let spec = &self.spec;
        if !column.is_given_by(spec.model.closure.gives) {
            return f64::NAN;
        }
        let converted = |value: f64| column.unit.convert(value, self.record.velocity_unit, spec.length_unit());
        let iterates = spec.solver.pressure_tolerance().is_some();
        let strain = mean(totals, STRAIN_SQUARE);
        let stretch = mean(totals, STRETCH_SQUARE);
        let loss = self.total_dissipation(totals);
        let eddy_energy = mean(totals, ENERGY) - 0.5 * stream_square(totals);
        match column {
            TIME => self.time_of(clock),
            STEP => clock.step.into(),
            DT => tidy(self.duration(clock.last_step)),
            ENERGY => converted(mean(totals, ENERGY)) + self.frame_energy(),
            DEFILTERED_ENERGY => converted(self.defiltered_energy(totals)) + self.frame_energy(),
            DISSIPATION => converted(self.viscosity() * strain),
            DIVERGENCE if strain > 0.0 => f64::from(clock.divergence) / strain.sqrt(),
            DIVERGENCE => 0.0,
            PRESSURE_GRADIENT => match spec.driving {
                Some(Driving::PressureGradient(given)) => given,
                Some(Driving::Geostrophic(_)) => converted(self.geostrophic_push()[0]),
                // Before the first step, it is what balances the walls.
                _ if clock.step == 0 => converted(mean(totals, WALL_STRESS) * spec.length_unit() / spec.depth()),
                _ => converted(mean(totals, PRESSURE_GRADIENT)),
            },
            KOLMOGOROV_LENGTH => converted((self.viscosity().powi(3) / loss).powf(0.25)),
            TAYLOR_REYNOLDS => {
                // Re_λ = K √(20/(3νε)), where K counts the subgrid energy if the closure gives it.
                let has_subgrid = SUBGRID_ENERGY.is_given_by(spec.model.closure.gives);
                let subgrid = if has_subgrid { mean(totals, SUBGRID_ENERGY) } else { 0.0 };
                (eddy_energy + subgrid) * (20.0 / (3.0 * self.viscosity() * loss)).sqrt()
            }
            // L = (3π/4) ∫ E(k)/k dk / ∫ E(k) dk
            INTEGRAL_SCALE => converted(0.75 * PI * mean(totals, INVERSE_MOMENT) / eddy_energy),
            DERIVATIVE_SKEWNESS => mean(totals, STRETCH_CUBE) / stretch.powf(1.5),
            DERIVATIVE_FLATNESS => mean(totals, STRETCH_FOURTH) / (stretch * stretch),
            PRESSURE_ITERATIONS if iterates => clock.iterations.into(),
            PRESSURE_ITERATIONS => f64::from(clock.step > 0),
            PRESSURE_RESIDUAL if iterates => clock.residual.into(),
            PRESSURE_RESIDUAL => self.measured(DIVERGENCE, totals, clock),
            _ => {
                assert_eq!(column.lanes.1, 1, "`{}` has neither a lane nor a formula", column.name);
                converted(mean(totals, column))
            }
        }
    }

    /// The viscous and the subgrid dissipation together, in the device's units.
    fn total_dissipation(&self, totals: &[f64]) -> f64 {
        self.viscosity() * mean(totals, STRAIN_SQUARE) + mean(totals, SUBGRID_DISSIPATION)
    }

    /// Eq 4 of Bardina et al. (1980), in which energies are doubled and the mean flow is left out.
    fn defiltered_energy(&self, totals: &[f64]) -> f64 {
        let model = &self.spec.model;
        // A closure that has a width of its own takes the explicit filter into that.
        let filter = match self.spec.solver.explicit_filter() {
            Some(filter) if model.options.width.is_none() => filter,
            _ => 1.0,
        };
        let width = model.width(self.spec.mesh().spacing()) * filter;
        let loss = self.total_dissipation(totals);
        let stream = stream_square(totals);
        let resolved = 2.0 * mean(totals, ENERGY) - stream;
        let denominator = resolved - DEFILTERING_CONSTANT * (2.0 * width * loss).powf(2.0 / 3.0);
        if denominator > 0.0 && !model.is_none() {
            0.5 * (resolved * resolved / denominator + stream)
        } else {
            f64::NAN
        }
    }
}
