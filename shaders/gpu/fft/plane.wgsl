// A plane in workgroup memory, and the two arrays that a kernel along x finds in place of those with points along y.
// Entry `part` of SOURCE_WORDS names the field of `plane_source` that it has, plus 256 for its derivative along y.
#import gpu/fft/modes
#binds plane_result plane_source
#needs HELD_QUADS LENGTH MODES ROWS SOURCE_WORDS UNITS

var<workgroup> held: array<Quad, HELD_QUADS>;

// Each row is turned one place further than the last, so that a column too lies in all banks.
fn held_at(slot: u32, x: u32, y: u32) -> u32 {
    return (slot * ROWS + y) * LENGTH + (x + y) % LENGTH;
}

fn peek_at(slot: u32, at: vec3u) -> Quad {
    return held[held_at(slot, at.x, at.y)];
}

fn peek(slot: u32, x: u32) -> Quad {
    return held[held_at(slot, x, here.y)];
}

fn poke(slot: u32, x: u32, value: Quad) {
    held[held_at(slot, x, here.y)] = value;
}

// Where the mode (−kx, −ky) lies.
fn mirror_at(slot: u32, k: u32) -> u32 {
    return held_at(slot, (LENGTH - k) % LENGTH, (ROWS - here.y) % ROWS);
}

fn peek_mirror(slot: u32, k: u32) -> Quad {
    return held[mirror_at(slot, k)];
}

fn poke_mirror(slot: u32, k: u32, value: Quad) {
    held[mirror_at(slot, k)] = value;
}

fn mode_of_row(row: u32) -> i32 {
    return i32(row) - select(0, i32(ROWS), row >= MODES.y / 2u);
}

// Whether any plane of modes keeps the pair at `at`.
fn is_pair_kept(at: vec3u) -> bool {
    let ky = mode_of_row(at.y);
    return abs(ky) < i32(MODES.y / 2u) && is_inside(vec3i(2 * i32(at.x), ky, 0));
}

// Where an array of modes holds it.
fn place_of_pair(at: vec3u) -> vec3u {
    return vec3u(at.x, select(at.y, at.y + MODES.y - 1u - ROWS, at.y >= MODES.y / 2u), at.z);
}

fn load_source_field(at: vec3u, part: u32) -> Quad {
    let source = SOURCE_WORDS[part];
    // A pair that is not kept loads the first and drops it, so that no load waits for a branch.
    let place = select(vec3u(0u, 0u, at.z), place_of_pair(at), is_pair_kept(at));
    let value = select(Quad(), load_plane_source_field(place, source % 256u), is_pair_kept(at));
    return select(value, times_i(value) * (real(mode_of_row(at.y)) * UNITS.y), source >= 256u);
}

fn store_result_field(at: vec3u, part: u32, value: Quad) {
    if is_pair_kept(at) {
        store_plane_result_field(place_of_pair(at), part, value);
    }
}
