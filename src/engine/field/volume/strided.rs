//! Where the points of a three-dimensional array lie in memory, and a walk over two such arrays at once.

/// The side of the squares in which an array is transposed. It fills a cache line in f32.
pub const TILE: usize = 16;

/// The order of the axes in memory that C and NumPy use, with the slowest first.
pub const Z_FASTEST: [usize; 3] = [0, 1, 2];
/// The order of the axes in memory that Fortran and ParaView use, with the slowest first.
pub const X_FASTEST: [usize; 3] = [2, 1, 0];

/// The steps between neighbours along each axis, in an array of this size and order.
pub fn strides(size: [usize; 3], order: [usize; 3]) -> [usize; 3] {
    let [slow, middle, fast] = order;
    let mut strides = [1; 3];
    strides[middle] = size[fast];
    strides[slow] = size[fast] * size[middle];
    strides
}

/// Calls `visit` with the index of each point under two sets of strides, in an order that suits the cache for both.
pub fn visit_index_pairs(
    size: [usize; 3],
    first_strides: [usize; 3],
    second_strides: [usize; 3],
    mut visit: impl FnMut(usize, usize),
) {
    // The index i runs along the fastest axis of the first array, and j along the faster of the other two in the
    // second array. An axis of one point comes last, whatever its stride.
    let mut axes = [0, 1, 2];
    axes.sort_by_key(|&axis| (size[axis] == 1, first_strides[axis]));
    axes[1..].sort_by_key(|&axis| (size[axis] == 1, second_strides[axis]));
    let [ni, nj, nk] = axes.map(|axis| size[axis]);
    let first = axes.map(|axis| first_strides[axis]);
    let second = axes.map(|axis| second_strides[axis]);

    // Where i is the fastest index of both arrays, whole rows are best. Otherwise this is a transposition.
    let tile_width = if second[0] <= second[1] { ni.max(1) } else { TILE };
    for k in 0..nk {
        for top in (0..nj).step_by(TILE) {
            for left in (0..ni).step_by(tile_width) {
                for j in top..nj.min(top + TILE) {
                    let first_row = k * first[2] + j * first[1];
                    let second_row = k * second[2] + j * second[1];
                    for i in left..ni.min(left + tile_width) {
                        visit(first_row + i * first[0], second_row + i * second[0]);
                    }
                }
            }
        }
    }
}
