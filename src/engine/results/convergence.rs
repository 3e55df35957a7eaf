//! The figures that show whether a channel has been averaged for long enough, for a run and a pool alike.

use super::Table;
use crate::engine::measurement::budget::{BUOYANCY_WORK, FORCE_WORK, PRODUCTION, SUM, Z};
use crate::engine::measurement::scalars::FLUX_DEPARTURE;
use crate::engine::spec::Spec;
use crate::error::marks::RESUME;

/// An average is doubted if the total shear stress departs from a line by this share of the wall stress.
pub const MOST_SHEAR_ERROR: f64 = 0.05;

/// Why the averages of a scalar need more time, if this figure shows it.
pub fn scalar_doubt(figure: &str, value: f64) -> Option<String> {
    let scalar = FLUX_DEPARTURE.scalar_in(figure)?;
    (value > MOST_SHEAR_ERROR).then(|| {
        format!(
            "the averages of `{scalar}` have not converged: its total flux departs from that of a steady state by \
             {:.1} % of the wall's. Raise `statistics.start` and `time.end`, and {RESUME}",
            100.0 * value
        )
    })
}

/// The largest magnitude. It is NaN if any value is, or if there is none, so that no check passes for want of numbers.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    // In the total order, a NaN without its sign lies above infinity.
    values.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap_or(f64::NAN)
}

/// The largest sum of a channel's budget over its peak production, or NaN if the table lacks either.
pub fn budget_residual(spec: &Spec, budget: &Table) -> f64 {
    // The work of a wall model's force is none of the terms, so the sum counts only above the matching height.
    let lowest = spec.matching_share().unwrap_or(0.0);
    let distance = |z: f64| spec.solver.wall_share(z * spec.solver.depth() - 1.0);
    let sums = budget.points(Z, SUM).into_iter().filter(|[z, _]| distance(*z) >= lowest).map(|[_, sum]| sum);
    let gains = [PRODUCTION, BUOYANCY_WORK, FORCE_WORK].into_iter().filter_map(|column| budget.values(column));
    let peak_production = largest(gains.flatten());
    largest(sums) / peak_production
}

#[cfg(test)]
mod tests {
    use super::largest;

    #[test]
    fn the_largest_value_hides_no_nan() {
        assert_eq!(largest([1.0, -3.0, 2.0]), 3.0);
        assert!(largest([]).is_nan());
        assert!(largest([f64::NAN, 1.0]).is_nan());
        assert!(largest([f64::INFINITY, -f64::NAN, 1.0]).is_nan());
    }
}
