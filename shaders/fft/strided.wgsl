// What the passes along y and z share.
#import fft/modes
#needs AXIS

// The mode with signed index `k` on this line. Along y the line stands for every kz, so it takes kz = 0.
fn mode_on_line(k: i32) -> vec3i {
    if AXIS == 1u { return vec3i(2 * i32(here.x), k, 0); }
    return vec3i(2 * i32(here.x), signed_mode(1u, here.y), k);
}

fn wanted() -> bool {
    return is_inside(mode_on_line(0));
}
