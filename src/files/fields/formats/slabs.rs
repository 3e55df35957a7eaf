//! Cuts a large array into slabs that can be read one after the other.

use std::ops::Range;

/// The values that are read at a time, unless the file's own chunks are thicker.
pub const SLAB_VALUES: u64 = 1 << 21;

/// The sides of a slab of about `most` values. It is whole along the fastest axes that fit, as thick as fits along the
/// next, and one point thin along the rest.
fn slab_sides(shape: &[u64], chunk_sides: &[u32], most: u64) -> Vec<u64> {
    let values_in_layer = |axis: usize| shape[axis + 1..].iter().product::<u64>().max(1);
    let mut sides: Vec<u64> = shape.iter().map(|&length| length.max(1)).collect();
    if let Some(cut_axis) = (0..shape.len()).find(|&axis| values_in_layer(axis) <= most) {
        let chunk_side = u64::from(chunk_sides.get(cut_axis).copied().unwrap_or(1).max(1));
        let chunks = (most / values_in_layer(cut_axis) / chunk_side).max(1);
        sides[..cut_axis].fill(1);
        sides[cut_axis] = chunks * chunk_side;
    }
    sides
}

/// Slabs of about `most` values, each as a range along every axis. They follow each other in the array's order, begin
/// where its chunks do, and lie at the places `leading` along the first axes.
pub fn slabs(
    shape: &[u64],
    chunk_sides: Option<Vec<u32>>,
    leading: &[usize],
    most: u64,
) -> impl Iterator<Item = Vec<Range<u64>>> {
    let shape = &shape[leading.len()..];
    let chunk_sides = chunk_sides.unwrap_or_default();
    let sides = slab_sides(shape, chunk_sides.get(leading.len()..).unwrap_or_default(), most);
    let counts: Vec<u64> = shape.iter().zip(&sides).map(|(length, &side)| length.div_ceil(side)).collect();
    let total: u64 = counts.iter().product();
    (0..total).map(move |index| {
        let mut slab: Vec<Range<u64>> = leading.iter().map(|&place| place as u64..place as u64 + 1).collect();
        for axis in 0..shape.len() {
            let slabs_in_layer: u64 = counts[axis + 1..].iter().product();
            let start = index / slabs_in_layer % counts[axis] * sides[axis];
            slab.push(start..shape[axis].min(start + sides[axis]));
        }
        slab
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slabs_begin_where_chunks_do_and_keep_to_their_leading_places() {
        assert_eq!(slabs(&[3, 100, 10], Some(vec![1, 8, 10]), &[], 200).count(), 3 * 7);
        assert_eq!(slabs(&[3, 5, 4], None, &[2], 12).collect::<Vec<_>>(), [[2..3, 0..3, 0..4], [2..3, 3..5, 0..4]]);
    }
}
