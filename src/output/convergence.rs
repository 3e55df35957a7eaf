//! The figures that show whether a channel has been averaged for long enough, for a run and a pool alike.

use super::Sheet;
use crate::case::Spec;
use crate::measurement::scalars::FLUX_DEPARTURE;

/// An average is doubted if the total shear stress departs from a line by this share of the wall stress.
pub const MOST_SHEAR_ERROR: f64 = 0.05;

/// Why the averages of a scalar need more time, if this figure shows it.
pub fn scalar_doubt(figure: &str, value: f64) -> Option<String> {
    FLUX_DEPARTURE.scalar_in(figure).filter(|_| value > MOST_SHEAR_ERROR).map(|name| {
        format!(
            "the averages of `{name}` have not converged: its total flux departs from that of a steady state by {:.1} % of the \
             wall's. Raise `statistics.start` and `time.end`, and --resume",
            100.0 * value
        )
    })
}

pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().map(f64::abs).fold(0.0, f64::max)
}

/// The largest sum of a channel's budget over its peak production. The work of a wall model's force is none of its terms.
pub fn budget_residual(spec: &Spec, budget: &Sheet) -> f64 {
    let lowest = spec.matching_share().unwrap_or(0.0);
    let sums = budget.points("z", "sum").into_iter().filter(|[z, _]| *z >= lowest);
    largest(sums.map(|[_, sum]| sum)) / largest(budget.column("production"))
}
