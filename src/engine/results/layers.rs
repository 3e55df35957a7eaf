//! The thickness of a mixing layer, from the means of its planes.

use super::Results;
use crate::engine::measurement::means::{TIME, U, Z};

/// Two streams are a mixing layer's if they differ by this share of the range of its velocity. A jet's do not.
const LEAST_DIFFERENCE: f64 = 0.5;

/// ∫ (¼ − (U − Ū)²/ΔU²) dz by the trapezoidal rule, with the streams at the ends of a profile.
fn momentum_thickness(profile: &[[f64; 2]]) -> Option<f64> {
    let [[_, lower], .., [_, upper]] = *profile else { return None };
    let speeds = profile.iter().map(|[_, speed]| *speed);
    let range = speeds.clone().fold(f64::NEG_INFINITY, f64::max) - speeds.fold(f64::INFINITY, f64::min);
    let deficit = |speed: f64| (speed - lower) * (upper - speed) / (upper - lower).powi(2);
    let slice = |pair: &[[f64; 2]]| 0.5 * (deficit(pair[0][1]) + deficit(pair[1][1])) * (pair[1][0] - pair[0][0]);
    ((upper - lower).abs() > LEAST_DIFFERENCE * range).then(|| profile.windows(2).map(slice).sum())
}

/// That thickness against time. It is empty unless the run is a mixing layer between free-slip ends.
pub fn momentum_thicknesses(results: &Results) -> Vec<[f64; 2]> {
    if !results.spec.is_channel() || results.spec.solver.wall_count() > 0 {
        return Vec::new();
    }
    let at_time = |time: f64| Some([time, momentum_thickness(&results.means.rows_where(TIME, time).points(Z, U))?]);
    results.means.distinct(TIME).into_iter().map(at_time).collect::<Option<_>>().unwrap_or_default()
}
