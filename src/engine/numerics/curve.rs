//! Values between the points of a curve.

use super::estimate::Estimate;

/// Linear between the points, which rise along x, and constant beyond them.
pub fn interpolate(points: &[[f64; 2]], x: f64) -> f64 {
    let (below, above) = points.split_at(points.partition_point(|point| point[0] < x));
    match (below.last(), above.first()) {
        (Some(&left), Some(&right)) => on_line(left, right, x),
        (Some(end), None) | (None, Some(end)) => end[1],
        (None, None) => f64::NAN,
    }
}

/// As `interpolate`, but the first segment goes on below the first point, as a power law does on logarithmic axes.
pub fn interpolate_or_extend(points: &[[f64; 2]], x: f64) -> f64 {
    match *points {
        [first, second, ..] if x < first[0] => on_line(first, second, x),
        _ => interpolate(points, x),
    }
}

fn on_line(left: [f64; 2], right: [f64; 2], x: f64) -> f64 {
    let [x0, y0] = left;
    let [x1, y1] = right;
    y0 + (y1 - y0) * (x - x0) / (x1 - x0)
}

/// The slope of the least-squares line.
pub fn fitted_slope(points: &[[f64; 2]]) -> f64 {
    let mean_x = Estimate::mean(points.iter().map(|[x, _]| *x)).value;
    let covariance: f64 = points.iter().map(|[x, y]| (x - mean_x) * y).sum();
    let variance: f64 = points.iter().map(|[x, _]| (x - mean_x) * x).sum();
    covariance / variance
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_curve_is_linear_between_its_points_and_extended_only_on_request() {
        let points = [[1.0, 2.0], [3.0, 6.0], [4.0, 0.0]];
        let places = [0.0, 1.0, 2.0, 3.5, 9.0];
        assert_eq!(places.map(|x| interpolate(&points, x)), [2.0, 2.0, 4.0, 3.0, 0.0]);
        assert_eq!(places.map(|x| interpolate_or_extend(&points, x)), [0.0, 2.0, 4.0, 3.0, 0.0]);
        assert!(interpolate(&[], 1.0).is_nan());
    }
}
