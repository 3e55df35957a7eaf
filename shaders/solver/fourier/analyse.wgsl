// Transforms along x the two quads that `terms_here` forms at each point, and keeps the first FIELDS of their lanes.
#import fft/rows
#options TOGETHER
#binds result
#needs FIELDS terms_here

fn terms_at(x: u32) -> mat2x4<real> {
    here.x = x;
    return terms_here();
}

#if TOGETHER
const SECOND_SLOT = 1u;
#else
const SECOND_SLOT = 0u;

fn take_first(x: u32) -> Quad { return terms_at(x)[0]; }
fn take_second(x: u32) -> Quad { return terms_at(x)[1]; }
#endif

fn give_lanes(j: u32, first: u32) {
    let modes = peek_modes(select(SECOND_SLOT, 0u, first == 0u), j);
    store_result_field(along(0u, j), first, modes[0]);
    if first + 1u < FIELDS { store_result_field(along(0u, j), first + 1u, modes[1]); }
    if first + 2u < FIELDS { store_result_field(along(0u, j), first + 2u, modes[2]); }
    if first + 3u < FIELDS { store_result_field(along(0u, j), first + 3u, modes[3]); }
}

fn give_first(j: u32) { give_lanes(j, 0u); }
fn give_second(j: u32) { give_lanes(j, 4u); }
