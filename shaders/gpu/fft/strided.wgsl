// What the passes along y and z share.
#import gpu/fft/modes
#needs AXIS LENGTH MODES

// The mode with signed index `k` on this line. Along y the line stands for every kz, so it takes kz = 0.
fn mode_on_line(k: i32) -> vec3i {
    if AXIS == 1u {
        return vec3i(2 * i32(here.x), k, 0);
    }
    return vec3i(2 * i32(here.x), signed_mode(1u, here.y), k);
}

fn wanted() -> bool {
    return is_inside(mode_on_line(0));
}

// The signed index of the mode at position i of the line.
fn mode_at(i: u32) -> i32 {
    return i32(i) - select(0, i32(LENGTH), i >= MODES[AXIS] / 2u);
}

fn is_kept(i: u32) -> bool {
    return mode_at(i) > -i32(MODES[AXIS] / 2u) && is_inside(mode_on_line(mode_at(i)));
}

// Where an array of modes holds it.
fn place_of(i: u32) -> vec3u {
    return along(AXIS, select(i, i + MODES[AXIS] - 1u - LENGTH, i >= MODES[AXIS] / 2u));
}
