//! Puts the rows of a spectrum in order. One that was traced from a figure has repeats, and steps backwards.

use super::UserTable;
use crate::error::Result;

/// Points lie densely if their wavenumbers differ by less than this factor.
const DENSE: f64 = 1.05;
/// The factor in k within which points are near enough to be compared or merged.
const NEAR: f64 = DENSE * DENSE;
/// The factor by which two readings of one point may differ in E.
const SAME: f64 = 1.1;
/// The same for a dense tracing. That follows steep stretches, on which one pixel along k spans many along E.
const SAME_IF_DENSE: f64 = 2.0;
/// The factor by which a row that was out of order may miss the range of its two neighbours.
const PLAUSIBLE: f64 = 1.5;
/// The same at an end, where the curve must be extrapolated.
const PLAUSIBLE_AT_END: f64 = 2.0 * PLAUSIBLE;

#[derive(Clone, Copy)]
struct TracedPoint {
    line: usize,
    k: f64,
    energy: f64,
}

/// Takes the line, k and E of each row. Returns the points with k ascending, and a note if more than a reversal was
/// needed. Rows that contradict others are an error.
pub fn in_order(table: &UserTable, rows: &[(usize, [f64; 2])]) -> Result<(Vec<[f64; 2]>, Option<String>)> {
    let mut points: Vec<TracedPoint> =
        rows.iter().map(|&(line, [k, energy])| TracedPoint { line, k, energy }).collect();
    let rises = points.windows(2).filter(|pair| pair[1].k > pair[0].k).count();
    if 2 * rises < points.len() - 1 {
        points.reverse();
    }
    let backward_steps: Vec<&[TracedPoint]> = points.windows(2).filter(|pair| pair[1].k < pair[0].k).collect();

    let mut distinct = sorted_and_merged(table, &points)?;
    if distinct.len() < 2 {
        return Err(table.error(None, "all its rows have one k. A spectrum needs two or more"));
    }
    // Either end of a backward step may be the one that is misplaced.
    for TracedPoint { line, k, .. } in backward_steps.concat() {
        let index = distinct.partition_point(|point| point.k < k);
        if !fits_among_neighbours(&distinct, index) {
            let message = format!("k = {k} is out of order, and its E does not fit where it belongs. Correct it");
            return Err(table.error(Some(line), message));
        }
    }

    let repeats = points.len() - distinct.len();
    let mut note = None;
    if repeats > 0 || !backward_steps.is_empty() {
        steady_both_ends(&mut distinct);
        note = Some(format!(
            "{}: sorted {} rows that were out of order, and merged {repeats} that repeat a k",
            table.origin,
            backward_steps.len()
        ));
    }
    Ok((distinct.iter().map(|point| [point.k, point.energy]).collect(), note))
}

/// The larger of two positive numbers over the smaller.
fn ratio(one: f64, other: f64) -> f64 {
    (one / other).max(other / one)
}

/// The items before and after the one at `index`, where there are any.
fn neighbours<T>(items: &[T], index: usize) -> Vec<&T> {
    let before = items[..index].last();
    let after = items.get(index + 1);
    before.into_iter().chain(after).collect()
}

/// It is taken relative to the first value, so that equal values give exactly that one.
fn geometric_mean(values: &[f64]) -> f64 {
    let first = values[0];
    let sum_of_logs: f64 = values.iter().map(|value| libm::log(value / first)).sum();
    first * libm::exp(sum_of_logs / values.len() as f64)
}

fn merged(points: &[TracedPoint]) -> TracedPoint {
    let wavenumbers: Vec<f64> = points.iter().map(|point| point.k).collect();
    let energies: Vec<f64> = points.iter().map(|point| point.energy).collect();
    TracedPoint { line: points[0].line, k: geometric_mean(&wavenumbers), energy: geometric_mean(&energies) }
}

/// One point for each k, in ascending order. Points of one k must agree in E.
fn sorted_and_merged(table: &UserTable, points: &[TracedPoint]) -> Result<Vec<TracedPoint>> {
    let mut sorted = points.to_vec();
    sorted.sort_by(|a, b| a.k.total_cmp(&b.k));
    let groups: Vec<&[TracedPoint]> = sorted.chunk_by(|a, b| a.k == b.k).collect();
    for (index, group) in groups.iter().enumerate() {
        let first = group[0];
        let is_dense = neighbours(&groups, index).iter().any(|other| ratio(other[0].k, first.k) < DENSE);
        let tolerance = if is_dense { SAME_IF_DENSE } else { SAME };
        if let Some(rival) = group.iter().find(|point| ratio(point.energy, first.energy) > tolerance) {
            let earlier_line = first.line.min(rival.line);
            let later_line = first.line.max(rival.line);
            let message = format!("k = {} is repeated from line {earlier_line} with another E. Keep one row", first.k);
            return Err(table.error(Some(later_line), message));
        }
    }
    Ok(groups.into_iter().map(merged).collect())
}

/// Whether the point at `index` of sorted ones agrees with those beside it.
fn fits_among_neighbours(points: &[TracedPoint], index: usize) -> bool {
    let point = points[index];
    let beside = neighbours(points, index);
    if beside.iter().any(|other| ratio(other.k, point.k) < NEAR && ratio(other.energy, point.energy) < SAME_IF_DENSE) {
        return true;
    }
    if let [below, above] = beside[..] {
        let least = below.energy.min(above.energy) / PLAUSIBLE;
        let most = below.energy.max(above.energy) * PLAUSIBLE;
        return (least..most).contains(&point.energy);
    }
    extrapolated_energy(points, point.k).is_some_and(|expected| ratio(expected, point.energy) < PLAUSIBLE_AT_END)
}

/// E at the end `k`, from the power law of the nearest stretch that is long enough to have a slope.
fn extrapolated_energy(points: &[TracedPoint], k: f64) -> Option<f64> {
    let mut inwards: Vec<&TracedPoint> = points.iter().filter(|point| point.k != k).collect();
    inwards.sort_by(|a, b| ratio(a.k, k).total_cmp(&ratio(b.k, k)));
    let nearest = inwards[0];
    let farther = inwards.iter().find(|point| ratio(point.k, nearest.k) > DENSE)?;
    let slope = libm::log(farther.energy / nearest.energy) / libm::log(farther.k / nearest.k);
    Some(nearest.energy * libm::pow(k / nearest.k, slope))
}

/// The end segments continue beyond the table, so the jitter between two close points must not set their slope.
fn steady_both_ends(points: &mut Vec<TracedPoint>) {
    for _end in 0..2 {
        merge_near(points, 0);
        merge_near(points, 1);
        points.reverse();
    }
}

/// Merges the point at `index` with those near it that follow, unless that would take in the last point.
fn merge_near(points: &mut Vec<TracedPoint>, index: usize) {
    let count = points[index..].iter().take_while(|point| ratio(point.k, points[index].k) < NEAR).count();
    let cluster = index..index + count;
    if cluster.end < points.len() {
        let mean = merged(&points[cluster.clone()]);
        points.splice(cluster, [mean]);
    }
}
