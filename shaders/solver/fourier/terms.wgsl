// Transforms two quads of terms along x, one after the other, and keeps the first FIELDS of their eight lanes.
#import fft/rows
#binds result
#needs FIELDS first_terms poke second_terms

fn take_first(x: u32) { poke(x, first_terms(along(0u, x))); }
fn take_second(x: u32) { poke(x, second_terms(along(0u, x))); }

fn give_lanes(j: u32, first: u32) {
    let modes = peek_modes(0u, j);
    store_result_field(along(0u, j), first, modes[0]);
    if first + 1u < FIELDS { store_result_field(along(0u, j), first + 1u, modes[1]); }
    if first + 2u < FIELDS { store_result_field(along(0u, j), first + 2u, modes[2]); }
    if first + 3u < FIELDS { store_result_field(along(0u, j), first + 3u, modes[3]); }
}

fn give_first(j: u32) { give_lanes(j, 0u); }
fn give_second(j: u32) { give_lanes(j, 4u); }
