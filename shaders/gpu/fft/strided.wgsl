// What the passes along y and z share.
#import gpu/fft/modes
#needs AXIS ELLIPSOID LENGTH MODES REACH_BITS

// The line keeps the modes whose index is no further from 0 than this.
var<private> reach: i32;

// The mode with signed index `k` on this line. Along y the line stands for every kz, so it takes kz = 0.
fn mode_on_line(k: i32) -> vec3i {
    if AXIS == 1u {
        return vec3i(2 * i32(here.x), k, 0);
    }
    return vec3i(2 * i32(here.x), signed_mode(1u, here.y), k);
}

// Whether the line meets the ellipsoid at all. It also finds `reach`, so that no position needs a test of its own.
fn wanted() -> bool {
    let highest = i32(MODES[AXIS] / 2u) - 1;
    if ELLIPSOID[AXIS] == 0u {
        reach = highest;
        return true;
    }
    // Bisection, from the highest bit down.
    reach = 0;
    #unroll REACH_BITS
        let further = min(reach + (1 << (REACH_BITS - 1u - tile)), highest);
        reach = select(reach, further, is_inside(mode_on_line(further)));
    #endunroll
    return is_inside(mode_on_line(0));
}

// The signed index of the mode at position i of the line.
fn mode_at(i: u32) -> i32 {
    return i32(i) - select(0, i32(LENGTH), i >= MODES[AXIS] / 2u);
}

// Whether position i lies between the highest mode and its mirror, where no line keeps anything.
fn is_in_gap(i: u32) -> bool {
    return abs(mode_at(i)) >= i32(MODES[AXIS] / 2u);
}

fn is_kept(i: u32) -> bool {
    return !is_in_gap(i) && abs(mode_at(i)) <= reach;
}

// Where an array of modes holds it.
fn place_of(i: u32) -> vec3u {
    return along(AXIS, select(i, i + MODES[AXIS] - 1u - LENGTH, i >= MODES[AXIS] / 2u));
}
