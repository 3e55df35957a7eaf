//! The direct simulations of channels, and a run's figures beside theirs.

use super::{FigureCheck, Validation};
use crate::engine::measurement::{ColumnName, figures, profiles};
use crate::engine::numerics::estimate::Estimate;
use crate::error::Result;
use crate::files::results::Run;
use crate::studies::score::flows::{published, velocity_misfits};

/// A direct simulation. Its velocities are in wall units.
pub struct Dns {
    pub source: &'static str,
    /// The table of its profiles.
    pub table: &'static str,
    re_tau: f64,
    bulk_velocity: f64,
    centreline_velocity: f64,
    /// The peaks of the rms of u, v and w.
    peak_intensities: [f64; 3],
    /// The largest production over dissipation.
    pub peak_balance: f64,
}

const MOSER: &str = "Moser et al. (1999)";

pub const DNS_180: Dns = Dns {
    source: MOSER,
    table: "builtin:moser1999-180",
    re_tau: 178.12,
    bulk_velocity: 15.68,
    centreline_velocity: 18.30,
    peak_intensities: [2.658, 1.087, 0.836],
    peak_balance: 1.83,
};

pub const DNS_590: Dns = Dns {
    source: MOSER,
    table: "builtin:moser1999-590",
    re_tau: 587.19,
    bulk_velocity: 18.65,
    centreline_velocity: 21.26,
    peak_intensities: [2.774, 1.37, 1.04],
    peak_balance: 1.79,
};

pub const DNS_1000: Dns = Dns {
    source: "Lee & Moser (2015)",
    table: "builtin:lee-moser2015-1000",
    re_tau: 1000.51,
    bulk_velocity: 19.99,
    centreline_velocity: 22.59,
    peak_intensities: [2.846, 1.464, 1.080],
    peak_balance: 1.78,
};

/// A number by which a channel is compared with a direct simulation.
#[derive(Clone, Copy, PartialEq)]
pub enum Quantity {
    ReTau,
    Bulk,
    Centreline,
    PeakU,
    PeakV,
    PeakW,
}

/// A quantity, and the share of the direct simulation's value by which it may differ.
#[derive(Clone, Copy)]
pub struct Goal {
    pub quantity: Quantity,
    pub share: f64,
}

impl Quantity {
    pub const ALL: [Self; 6] = [Self::ReTau, Self::Bulk, Self::Centreline, Self::PeakU, Self::PeakV, Self::PeakW];

    pub fn name(self) -> &'static str {
        match self {
            Self::ReTau => "re_tau",
            Self::Bulk => "bulk_velocity_plus",
            Self::Centreline => "centreline_velocity_plus",
            Self::PeakU => "peak u_rms",
            Self::PeakV => "peak v_rms",
            Self::PeakW => "peak w_rms",
        }
    }

    /// NaN if the run lacks it.
    pub fn of(self, run: &Run) -> Estimate {
        match self {
            Self::ReTau => run.estimate(figures::RE_TAU),
            Self::Bulk => run.estimate(figures::BULK_VELOCITY_PLUS),
            Self::Centreline => run.estimate(figures::CENTRELINE_VELOCITY_PLUS),
            Self::PeakU => peak_of(run, profiles::U_RMS),
            Self::PeakV => peak_of(run, profiles::V_RMS),
            Self::PeakW => peak_of(run, profiles::W_RMS),
        }
    }

    pub const fn within(self, share: f64) -> Goal {
        Goal { quantity: self, share }
    }
}

/// The largest value of a profile, with the standard error at its height.
pub fn peak_of(run: &Run, column: impl Into<ColumnName>) -> Estimate {
    let column = column.into();
    let [error, value] = highest(run.profiles.points(column.error(), column));
    Estimate { value, error }
}

/// The point with the largest ordinate, or NaN if there is none.
pub fn highest(points: impl IntoIterator<Item = [f64; 2]>) -> [f64; 2] {
    points.into_iter().max_by(|a, b| a[1].total_cmp(&b[1])).unwrap_or([f64::NAN; 2])
}

/// The point whose abscissa is nearest to `x`, or NaN if there is none.
fn nearest(points: &[[f64; 2]], x: f64) -> [f64; 2] {
    let distance = |point: &[f64; 2]| (point[0] - x).abs();
    points.iter().copied().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or([f64::NAN; 2])
}

/// ⟨ν_e⟩/ν against z⁺.
pub fn eddy_viscosity_profile(run: &Run) -> Vec<[f64; 2]> {
    run.profiles.points(profiles::Z_PLUS, profiles::EDDY_VISCOSITY_PLUS)
}

/// Checks the power of z with which the mean eddy viscosity falls between the planes nearest z⁺ = 3.5 and 1.
pub fn check_wall_power(validation: &mut Validation, label: &str, run: &Run) {
    let profile = eddy_viscosity_profile(run);
    let [near_height, near_viscosity] = nearest(&profile, 1.0);
    let [far_height, far_viscosity] = nearest(&profile, 3.5);
    let power = (far_viscosity / near_viscosity).ln() / (far_height / near_height).ln();
    let name = format!("{label}: power of z in the eddy viscosity at the wall");
    validation.add(FigureCheck::above(name, power, 2.5), "theory has 3");
}

/// The flow rate and the viscosity of a direct simulation, as text. At a fixed flow rate any closure settles quickly.
pub struct FixedFlowRate {
    bulk_velocity: String,
    viscosity: String,
}

impl FixedFlowRate {
    pub fn settings(&self) -> Vec<(&str, &str)> {
        vec![("solver.bulk_velocity", &self.bulk_velocity), ("viscosity", &self.viscosity)]
    }
}

impl Dns {
    fn value(&self, quantity: Quantity) -> f64 {
        match quantity {
            Quantity::ReTau => self.re_tau,
            Quantity::Bulk => self.bulk_velocity,
            Quantity::Centreline => self.centreline_velocity,
            Quantity::PeakU => self.peak_intensities[0],
            Quantity::PeakV => self.peak_intensities[1],
            Quantity::PeakW => self.peak_intensities[2],
        }
    }

    pub fn flow_rate(&self) -> FixedFlowRate {
        FixedFlowRate { bulk_velocity: self.bulk_velocity.to_string(), viscosity: (1.0 / self.re_tau).to_string() }
    }

    /// The largest relative error of the mean velocity at the run's heights above any matching height.
    pub fn worst_velocity_error(&self, run: &Run) -> Result<Estimate> {
        let misfits = velocity_misfits(&published(self.table)?, run);
        let [error, value] = highest(misfits.into_iter().map(|(_, misfit)| [misfit.error, misfit.value.abs()]));
        Ok(Estimate { value, error })
    }

    pub fn show_worst_error(&self, validation: &mut Validation, label: &str, run: &Run) -> Result<()> {
        let error = self.worst_velocity_error(run)?;
        validation.add(FigureCheck::beside(format!("{label}: worst error of U⁺"), error, 0.0), self.source);
        Ok(())
    }

    /// Checks the goals, and shows the other quantities.
    pub fn compare(&self, validation: &mut Validation, label: &str, run: &Run, goals: &[Goal]) {
        for quantity in Quantity::ALL {
            let name = format!("{label}: {}", quantity.name());
            let found = quantity.of(run);
            let known = self.value(quantity);
            let check = match goals.iter().find(|goal| goal.quantity == quantity) {
                Some(goal) => FigureCheck::relative(name, found, known, goal.share),
                None => FigureCheck::beside(name, found, known),
            };
            validation.add(check, self.source);
        }
        let span = run.estimate(figures::AVERAGED_TIME).value;
        validation.add(FigureCheck::shown(format!("{label}: δ/u_τ averaged"), span), "");
    }
}
