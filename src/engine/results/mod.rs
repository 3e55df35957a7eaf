//! What a member has measured. A batch returns these, and a result folder can fill the same types.

pub mod convergence;
mod figures;
pub mod layers;
mod summary;
mod table;

use super::closure::Filter;
use super::measurement::{self, ColumnName, history};
use super::numerics::curve::interpolate;
use super::numerics::estimate::Estimate;
use super::numerics::spectrum::Spectrum;
use super::spec::Spec;
pub use figures::Figures;
pub use summary::{Seconds, Status, Summary};
pub use table::Table;

/// The tables and the figures of one simulation. A table that its solver does not have is empty.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Results {
    pub(crate) spec: Spec,
    pub(crate) summary: Summary,
    /// Volume means against time.
    pub history: Table,
    /// A box's shell spectra at each output time.
    pub spectra: Table,
    /// The time average of a forced box's spectrum.
    pub mean_spectrum: Table,
    /// A channel's time-averaged profiles.
    pub profiles: Table,
    /// A channel's budget of kinetic energy.
    pub budget: Table,
    /// A channel's one-dimensional spectra.
    pub line_spectra: Table,
    /// The flow at each probe against time.
    pub probes: Table,
    /// With `output.means`, the means over each plane at each output time.
    pub means: Table,
    /// With `statistics.histograms`, the probability densities.
    pub histograms: Table,
    /// With `statistics.correlations`, the two-point correlations and the structure functions.
    pub correlations: Table,
    /// With `statistics.spectra_2d`, a channel's spectra over both wavenumbers of some planes.
    pub plane_spectra: Table,
}

impl Results {
    /// With empty tables.
    pub(crate) fn new(spec: Spec, summary: Summary) -> Self {
        Self {
            spec,
            summary,
            history: Table::default(),
            spectra: Table::default(),
            mean_spectrum: Table::default(),
            profiles: Table::default(),
            budget: Table::default(),
            line_spectra: Table::default(),
            probes: Table::default(),
            means: Table::default(),
            histograms: Table::default(),
            correlations: Table::default(),
            plane_spectra: Table::default(),
        }
    }

    /// Whether it has reached its end, has yet to, or has diverged.
    pub fn status(&self) -> Status {
        self.summary.status
    }

    /// The headline numbers.
    pub fn figures(&self) -> &Figures {
        &self.summary.figures
    }

    /// Why it has diverged, and the cure.
    pub fn message(&self) -> Option<String> {
        self.summary.message.as_deref().map(crate::error::with_flags)
    }

    /// A figure with its standard error. Either is NaN if it is not known.
    pub(crate) fn estimate(&self, figure: impl Into<ColumnName>) -> Estimate {
        let figure = figure.into();
        let known = |name: ColumnName| self.figures().get(name).unwrap_or(f64::NAN);
        Estimate { error: known(figure.error()), value: known(figure) }
    }

    /// The sum of two columns of the history against time, where both are known.
    pub(crate) fn history_sum(&self, [first, second]: [impl Into<ColumnName>; 2]) -> Vec<[f64; 2]> {
        let column = |name: ColumnName| self.history.values(name).unwrap_or_default();
        let terms = column(first.into()).into_iter().zip(column(second.into()));
        let times = column(history::TIME.into());
        let points = times.into_iter().zip(terms).map(|(time, (first, second))| [time, first + second]);
        points.filter(|[_, sum]| sum.is_finite()).collect()
    }

    /// All that drains the resolved energy, against time.
    pub(crate) fn total_dissipation(&self) -> Vec<[f64; 2]> {
        let mut total = self.history_sum([history::DISSIPATION, history::SUBGRID_DISSIPATION]);
        let drain = self.history.points(history::TIME, history::FILTER_DISSIPATION);
        if !drain.is_empty() {
            for [time, rate] in &mut total {
                *rate += interpolate(&drain, *time);
            }
        }
        total
    }

    /// The z⁺ below which a wall model stands in for the flow, or 0.
    pub(crate) fn matching_height_plus(&self) -> f64 {
        self.spec.matching_share().map_or(0.0, |share| share * self.estimate(measurement::figures::RE_TAU).value)
    }

    /// What the run's explicit filter leaves of the energy at k.
    pub(crate) fn filter_gain(&self, k: f64) -> f64 {
        let width =
            self.spec.solver.explicit_filter().unwrap_or(0.0) * self.spec.spacing().iter().product::<f64>().cbrt();
        Filter::Gaussian.gain(k * width).powi(2)
    }

    /// The energy that a measured spectrum has in the run's complete shells.
    pub(crate) fn resolved_part(&self, measured: &Spectrum) -> f64 {
        let step = self.spec.length_unit().recip();
        let shells = (1..=self.spec.complete_shells()).map(|shell| f64::from(shell) * step);
        shells.map(|k| measured.energy(k) * self.filter_gain(k) * step).sum()
    }
}
