//! Puts the rows of a spectrum in order. One that was traced from a figure has repeats, and steps backwards.

use super::Table;
use crate::error::Result;

/// The line, and k and E.
pub type Row = (usize, [f64; 2]);

/// The factor by which two readings of one point may differ, and that where the points lie within `CLOSE` of each other.
/// A dense tracing follows steep stretches, on which one pixel along k spans many along E.
const SAME: f64 = 1.1;
const SAME_IF_DENSE: f64 = 2.0;
const CLOSE: f64 = 1.05;
/// The factor by which a row that was out of order may miss what its neighbours give.
const PLAUSIBLE: f64 = 1.5;

fn ratio(one: f64, other: f64) -> f64 {
    (one / other).max(other / one)
}

/// The geometric mean of some rows. An equal k stays exact.
fn merged(rows: &[Row]) -> Row {
    let mean = |part: usize| {
        let first = rows[0].1[part];
        first * libm::exp(rows.iter().map(|row| libm::log(row.1[part] / first)).sum::<f64>() / rows.len() as f64)
    };
    (rows[0].0, [mean(0), mean(1)])
}

/// Whether the row at `index` of sorted ones agrees with those beside it.
fn fits(rows: &[Row], index: usize) -> bool {
    let [k, energy] = rows[index].1;
    let [below, above] = [index.wrapping_sub(1), index + 1].map(|other| rows.get(other).map(|row| row.1));
    let agrees = |[own_k, own]: [f64; 2]| ratio(own_k, k) < CLOSE * CLOSE && ratio(own, energy) < SAME_IF_DENSE;
    match (below, above) {
        _ if below.into_iter().chain(above).any(agrees) => true,
        (Some([_, one]), Some([_, other])) => {
            (one.min(other) / PLAUSIBLE..one.max(other) * PLAUSIBLE).contains(&energy)
        }
        // At an end, the nearest stretch is continued.
        _ => {
            let mut inwards: Vec<[f64; 2]> = rows.iter().map(|row| row.1).filter(|point| point[0] != k).collect();
            inwards.sort_by(|a, b| ratio(a[0], k).total_cmp(&ratio(b[0], k)));
            let [k0, e0] = inwards[0];
            let slope = inwards
                .iter()
                .find(|point| ratio(point[0], k0) > CLOSE)
                .map(|[k1, e1]| libm::log(e1 / e0) / libm::log(k1 / k0));
            slope.is_some_and(|slope| ratio(e0 * libm::pow(k / k0, slope), energy) < 2.0 * PLAUSIBLE)
        }
    }
}

/// The points with k ascending, and a note if more than a reversal was needed. Rows that contradict others are an error.
pub fn in_order(table: &Table, rows: &[Row]) -> Result<(Vec<[f64; 2]>, Option<String>)> {
    let rises = rows.windows(2).filter(|pair| pair[1].1[0] > pair[0].1[0]).count();
    let mut rows = rows.to_vec();
    if 2 * rises < rows.len() - 1 {
        rows.reverse();
    }
    let backwards: Vec<[Row; 2]> =
        rows.windows(2).filter(|pair| pair[1].1[0] < pair[0].1[0]).map(|pair| [pair[0], pair[1]]).collect();
    rows.sort_by(|a, b| a.1[0].total_cmp(&b.1[0]));
    let groups: Vec<&[Row]> = rows.chunk_by(|a, b| a.1[0] == b.1[0]).collect();
    for (index, group) in groups.iter().enumerate() {
        let (line, [k, energy]) = group[0];
        let is_dense = [index.wrapping_sub(1), index + 1]
            .iter()
            .filter_map(|&other| groups.get(other))
            .any(|other| ratio(other[0].1[0], k) < CLOSE);
        if let Some((other, _)) =
            group.iter().find(|row| ratio(row.1[1], energy) > if is_dense { SAME_IF_DENSE } else { SAME })
        {
            let message = format!("k = {k} is repeated from line {} with another E. Keep one row", line.min(*other));
            return Err(table.error(Some(line.max(*other)), message));
        }
    }
    let (repeats, mut distinct) = (rows.len() - groups.len(), groups.into_iter().map(merged).collect::<Vec<Row>>());
    if distinct.len() < 2 {
        return Err(table.error(None, "all its rows have one k. A spectrum needs two or more"));
    }
    for (line, [k, _]) in backwards.concat() {
        if !fits(&distinct, distinct.partition_point(|row| row.1[0] < k)) {
            return Err(table.error(
                Some(line),
                format!("k = {k} is out of order, and its E does not fit where it belongs. Correct it"),
            ));
        }
    }
    let is_traced = repeats + backwards.len() > 0;
    // The end segments continue beyond the table, so the jitter between two close points must not set their slope.
    for _ in 0..2 * usize::from(is_traced) {
        for first in 0..2 {
            let rest = &distinct[first..];
            let close = rest.iter().take_while(|row| ratio(row.1[0], rest[0].1[0]) < CLOSE * CLOSE).count();
            if close < rest.len() {
                let end = merged(&rest[..close]);
                distinct.splice(first..first + close, [end]);
            }
        }
        distinct.reverse();
    }
    let note = format!(
        "{}: sorted {} rows that were out of order, and merged {repeats} that repeat a k",
        table.origin,
        backwards.len()
    );
    Ok((distinct.into_iter().map(|row| row.1).collect(), is_traced.then_some(note)))
}
