// The first pass from points to modes: along x, for the first FIELDS lanes of the quad at each point.
#import gpu/fft/rows
#binds result source
#needs FIELDS

fn take(x: u32) -> Quad {
    return load_source(along(0u, x));
}

fn give(slot: u32, j: u32) {
    var modes = peek_modes(slot, j);
    for (var lane = 0u; lane < FIELDS; lane++) {
        store_result_field(along(0u, j), lane, modes[lane]);
    }
}
