//! The values of the history's columns, in the case's units.

use super::Member;
use crate::engine::control::Clock;
use crate::engine::measurement::history::*;
use crate::engine::measurement::{ColumnName, Measurement};
use crate::engine::numerics::digits::tidy;
use crate::engine::spec::Driving;

/// The volume means that the device has formed at one moment, in its own units.
pub struct Totals<'a> {
    pub flow: &'a [f64],
    pub scalars: &'a [f64],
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
    /// Adds a row for each probe, from their quads at the moment of this clock.
    pub fn record_probes(&mut self, quads: &[f64], clock: &Clock) {
        let (spec, time) = (&self.spec, self.time_of(clock));
        for ((index, point), values) in
            spec.output.probes.iter().enumerate().zip(quads.chunks(4 * (1 + spec.scalars.len().min(1))))
        {
            let velocity = [0, 1, 2].map(|axis| {
                (["u", "v", "w"][axis], values[axis] * self.record.velocity_unit + self.record.frame[axis])
            });
            let scalars = spec
                .scalars
                .iter()
                .enumerate()
                .map(|(own, scalar)| (&*scalar.name, self.restore_value(own, values[4 + own], point[2], time)));
            let row: Vec<(&str, f64)> =
                [("time", time), ("probe", index as f64)].into_iter().chain(velocity).chain(scalars).collect();
            self.probes.push(row);
        }
    }

    /// These columns of the history, each with its value.
    pub fn cells(&self, columns: &[Measurement], totals: &Totals) -> Vec<(ColumnName, f64)> {
        columns.iter().map(|&column| (column.into(), self.measured(column, totals.flow, totals.clock))).collect()
    }

    /// NaN if the closure does not give it.
    pub fn measured(&self, column: Measurement, totals: &[f64], clock: &Clock) -> f64 {
        let (spec, strain) = (&self.spec, mean(totals, STRAIN_SQUARE));
        let converted = |value: f64| column.unit.convert(value, self.record.velocity_unit, spec.length_unit());
        let iterates = spec.solver.pressure_tolerance().is_some();
        let loss = self.viscosity() * strain + mean(totals, SUBGRID_DISSIPATION);
        let (stretch, eddies) = (mean(totals, STRETCH_SQUARE), mean(totals, ENERGY) - 0.5 * stream_square(totals));
        let subgrid =
            if SUBGRID_ENERGY.is_given_by(self.spec.model.closure.gives) { mean(totals, SUBGRID_ENERGY) } else { 0.0 };
        match column {
            _ if !column.is_given_by(self.spec.model.closure.gives) => f64::NAN,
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
                // Before the first step, it is what balances the walls.
                _ if clock.step == 0 => converted(mean(totals, WALL_STRESS) * spec.length_unit() / spec.depth()),
                _ => converted(mean(totals, PRESSURE_GRADIENT)),
            },
            KOLMOGOROV_LENGTH => converted((self.viscosity().powi(3) / loss).powf(0.25)),
            TAYLOR_REYNOLDS => (eddies + subgrid) * (20.0 / (3.0 * self.viscosity() * loss)).sqrt(),
            INTEGRAL_SCALE => converted(0.75 * std::f64::consts::PI * mean(totals, INVERSE_MOMENT) / eddies),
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

    /// Eq 4 of Bardina et al. (1980), in which energies are doubled and the mean flow is left out.
    fn defiltered_energy(&self, totals: &[f64]) -> f64 {
        let (spec, model) = (&self.spec, &self.spec.model);
        let stream = stream_square(totals);
        let filter = spec.solver.explicit_filter().filter(|_| model.options.width.is_none()).unwrap_or(1.0);
        let width = model.width(spec.mesh().spacing()) * filter;
        let loss = self.viscosity() * mean(totals, STRAIN_SQUARE) + mean(totals, SUBGRID_DISSIPATION);
        let resolved = 2.0 * mean(totals, ENERGY) - stream;
        let denominator = resolved - 1.04 * (2.0 * width * loss).powf(2.0 / 3.0);
        if denominator > 0.0 && !model.is_none() {
            0.5 * (resolved * resolved / denominator + stream)
        } else {
            f64::NAN
        }
    }
}
