//! The columns of `history.csv`, in the case's units.

use super::Member;
use crate::case::number::tidy;
use crate::case::{Driving, Pressure, Solver};
use crate::closure::Gives;
use crate::solver::control::Clock;

impl Member {
    /// A row of the history, from the totals of `solver/measure.wgsl` and the clock at that moment.
    pub fn history_row(&self, totals: &[f64], clock: &Clock) -> Vec<(&'static str, f64)> {
        let (spec, model) = (&self.case.spec, &self.case.model);
        let (speed, length, gives) = (self.record.velocity_unit, spec.length_unit(), model.closure.gives);
        let (square, power) = (speed * speed, speed.powi(3) / length);
        let [energy, strain, wall, gradient, subgrid, work, eddy, note, u, v, w, clipped] =
            std::array::from_fn(|index| totals[index]);
        let given = |kinds: &[Gives], value: f64| if kinds.contains(&gives) { value } else { f64::NAN };
        let divergence = if strain > 0.0 { f64::from(clock.divergence) / strain.sqrt() } else { 0.0 };
        let mut row = vec![
            ("time", self.time_of(clock)),
            ("step", clock.step.into()),
            ("dt", tidy(self.duration(clock.last_step))),
            ("energy", energy * square + self.frame_energy()),
            ("subgrid_energy", given(&[Gives::SubgridEnergy], subgrid * square)),
            ("dissipation", self.viscosity() * strain * power),
            ("subgrid_dissipation", work * power),
            ("divergence", divergence),
            ("clipped_share", given(&[Gives::SubgridEnergy], clipped)),
            ("eddy_viscosity", given(&[Gives::EddyViscosity, Gives::Dynamic], eddy * speed * length)),
            ("dynamic_coefficient", given(&[Gives::Dynamic], note)),
        ];
        if let Some(driving) = spec.driving() {
            let gradient = match driving {
                Driving::PressureGradient(given) => given,
                Driving::BulkVelocity(_) => (if clock.step == 0 { wall } else { gradient }) * square / length,
            };
            row.extend([("wall_stress", wall * square), ("bulk_velocity", u * speed), ("pressure_gradient", gradient)]);
            return row;
        }
        // Eq 4 of Bardina et al. (1980), in which energies are doubled and the mean flow is left out.
        let (mean, width) = (
            u * u + v * v + w * w,
            model.width(spec.scaled_spacing())
                * spec.explicit_filter().filter(|_| model.number("width").is_none()).unwrap_or(1.0),
        );
        let resolved = 2.0 * energy - mean;
        let denominator = resolved - 1.04 * (2.0 * width * (self.viscosity() * strain + work)).powf(2.0 / 3.0);
        let whole = if denominator > 0.0 && !model.is_none() {
            0.5 * (resolved * resolved / denominator + mean)
        } else {
            f64::NAN
        };
        row.push(("defiltered_energy", whole * square + self.frame_energy()));
        if let Solver::Compact { pressure, .. } = spec.solver {
            let direct = (f64::from(clock.step > 0), divergence);
            let (iterations, residual) =
                if pressure == Pressure::Direct { direct } else { (clock.iterations.into(), clock.residual.into()) };
            row.extend([("pressure_iterations", iterations), ("pressure_residual", residual)]);
        }
        row
    }
}
