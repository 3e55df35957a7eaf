//! Cuts a large array into blocks that can be read one after the other.

use std::ops::Range;

/// The values that are read at a time, unless the file's own chunks are thicker.
pub const SLAB: u64 = 1 << 21;

/// Blocks of about `most` values, which follow each other in the array's order and begin where its chunks do. They lie
/// at the places `outer` along the first axes.
pub fn slabs(
    shape: &[u64],
    chunk: Option<Vec<u32>>,
    outer: &[usize],
    most: u64,
) -> impl Iterator<Item = Vec<Range<u64>>> {
    let shape = &shape[outer.len()..];
    let within = |axis: usize| shape.iter().skip(axis + 1).product::<u64>().max(1);
    let cut = (0..shape.len()).find(|&axis| within(axis) <= most).unwrap_or(0);
    let side = chunk.and_then(|sides| sides.get(outer.len() + cut).copied()).map_or(1, |side| side.max(1).into());
    let thickness = (most / within(cut) / side).max(1) * side;
    let step = move |axis: usize| match axis.cmp(&cut) {
        std::cmp::Ordering::Less => 1,
        std::cmp::Ordering::Equal => thickness,
        std::cmp::Ordering::Greater => shape[axis].max(1),
    };
    let count = (0..shape.len()).map(|axis| shape[axis].div_ceil(step(axis))).product();
    (0..count).map(move |mut index: u64| {
        let range = |axis: usize| {
            let pieces = shape[axis].div_ceil(step(axis));
            let start = index % pieces * step(axis);
            index /= pieces;
            start..shape[axis].min(start + step(axis))
        };
        let mut block: Vec<_> = (0..shape.len()).rev().map(range).collect();
        block.extend(outer.iter().rev().map(|&place| place as u64..place as u64 + 1));
        block.reverse();
        block
    })
}

#[cfg(test)]
#[test]
fn slabs_begin_where_chunks_do_and_keep_to_their_outer_places() {
    assert_eq!(slabs(&[3, 100, 10], Some(vec![1, 8, 10]), &[], 200).count(), 3 * 7);
    assert_eq!(slabs(&[3, 5, 4], None, &[2], 12).collect::<Vec<_>>(), [[2..3, 0..3, 0..4], [2..3, 3..5, 0..4]]);
}
