//! The direct simulations of channels, and a run's figures beside theirs.

use super::{Check, Estimate, Validation};
use crate::error::Result;
use crate::files::results::Run;
use crate::studies::score::flows::{published, velocity_misfits};

/// A direct simulation.
pub struct Dns {
    pub source: &'static str,
    table: &'static str,
    /// The value of each `Quantity`, in its order.
    values: [f64; 6],
    /// The largest production over dissipation.
    pub peak_balance: f64,
}

const MOSER: &str = "Moser et al. (1999)";
pub const DNS_180: Dns = Dns {
    source: MOSER,
    table: "builtin:moser1999-180",
    values: [178.12, 15.68, 18.30, 2.658, 1.087, 0.836],
    peak_balance: 1.83,
};
pub const DNS_590: Dns = Dns {
    source: MOSER,
    table: "builtin:moser1999-590",
    values: [587.19, 18.65, 21.26, 2.774, 1.37, 1.04],
    peak_balance: 1.79,
};
pub const DNS_1000: Dns = Dns {
    source: "Lee & Moser (2015)",
    table: "builtin:lee-moser2015-1000",
    values: [1000.51, 19.99, 22.59, 2.846, 1.464, 1.080],
    peak_balance: 1.78,
};

#[derive(Clone, Copy)]
pub enum Quantity {
    ReTau,
    Bulk,
    Centreline,
    PeakU,
    PeakV,
    PeakW,
}

impl Quantity {
    pub const ALL: [Self; 6] = [Self::ReTau, Self::Bulk, Self::Centreline, Self::PeakU, Self::PeakV, Self::PeakW];

    pub fn name(self) -> &'static str {
        ["re_tau", "bulk_velocity_plus", "centreline_velocity_plus", "peak u_rms", "peak v_rms", "peak w_rms"]
            [self as usize]
    }

    pub fn of(self, run: &Run) -> Estimate {
        self.name().strip_prefix("peak ").map_or_else(|| run.estimate(self.name()), |column| peak_of(run, column))
    }
}

/// The largest value of a profile.
pub fn peak_of(run: &Run, column: &str) -> Estimate {
    let [error, value] = highest(run.profiles.points(&format!("{column}_error"), column));
    Estimate { value, error }
}

/// The point with the largest ordinate.
pub fn highest(points: impl IntoIterator<Item = [f64; 2]>) -> [f64; 2] {
    points.into_iter().max_by(|a, b| a[1].total_cmp(&b[1])).unwrap_or([f64::NAN; 2])
}

/// Checks the power of z with which the mean eddy viscosity falls between the planes nearest z⁺ = 3.5 and 1.
pub fn check_wall_power(validation: &mut Validation, label: &str, run: &Run) {
    let profile = run.profiles.points("z_plus", "eddy_viscosity_plus");
    let nearest = |height: f64| {
        let distance = |point: &&[f64; 2]| (point[0] - height).abs();
        profile.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).copied().unwrap_or([f64::NAN; 2])
    };
    let [[z0, near], [z1, far]] = [1.0, 3.5].map(nearest);
    let name = format!("{label}: power of z in the eddy viscosity at the wall");
    validation.add(Check::above(name, (far / near).ln() / (z1 / z0).ln(), 2.5), "theory has 3");
}

/// A quantity, and the share of the direct simulation's value by which it may differ.
pub type Goal = (Quantity, f64);

impl Dns {
    pub fn value(&self, quantity: Quantity) -> f64 {
        self.values[quantity as usize]
    }

    /// Calls `work` with `settings` and those of this flow rate and viscosity, at which any closure settles quickly.
    pub fn at_flow_rate<T>(&self, settings: &[(&str, &str)], work: impl FnOnce(&[(&str, &str)]) -> T) -> T {
        let [bulk, viscosity] =
            [self.value(Quantity::Bulk), 1.0 / self.value(Quantity::ReTau)].map(|value| value.to_string());
        work(&[&[("solver.bulk_velocity", &*bulk), ("viscosity", &viscosity)], settings].concat())
    }

    /// The largest relative error of the mean velocity at the run's heights above any matching height.
    pub fn worst_velocity_error(&self, run: &Run) -> Result<Estimate> {
        let misfits = velocity_misfits(&published(self.table)?, run).into_iter();
        let [error, value] = highest(misfits.map(|(_, misfit)| [misfit.error, misfit.value.abs()]));
        Ok(Estimate { value, error })
    }

    pub fn show_worst_error(&self, validation: &mut Validation, label: &str, run: &Run) -> Result<()> {
        let check = Check::beside(format!("{label}: worst error of U⁺"), self.worst_velocity_error(run)?, 0.0);
        validation.add(check, self.source);
        Ok(())
    }

    /// Checks the goals, and shows the other quantities.
    pub fn compare(&self, validation: &mut Validation, label: &str, run: &Run, goals: &[Goal]) {
        for quantity in Quantity::ALL {
            let (name, found, known) =
                (format!("{label}: {}", quantity.name()), quantity.of(run), self.value(quantity));
            let check = match goals.iter().find(|goal| goal.0.name() == quantity.name()) {
                Some(&(_, share)) => Check::relative(name, found, known, share),
                None => Check::beside(name, found, known),
            };
            validation.add(check, self.source);
        }
        let span = Check::beside(format!("{label}: δ/u_τ averaged"), run.summary.figure("averaged_time"), f64::NAN);
        validation.add(span, "");
    }
}
