// The last pass from modes to points: along x, for FIELDS fields, which become the lanes of the quad at each point.
#import gpu/fft/rows
#binds result source
#needs FIELDS

fn take(slot: u32, j: u32) {
    var modes = FourFields();
    for (var lane = 0u; lane < FIELDS; lane++) {
        modes[lane] = load_source_field(along(0u, j), lane);
    }
    poke_modes(slot, j, modes);
}

fn give(x: u32, value: Quad) {
    store_result(along(0u, x), value);
}
