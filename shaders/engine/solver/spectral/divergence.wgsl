// The divergence. With SLOPES its three terms follow it.
#import engine/solver/spectral/vectors
#options SLOPES
#binds result state

fn run() {
    let k = wavevectors();
    let velocity = load_state_velocity(here);
    store_result_field(here, 0u, times_i(inner(k, velocity)));
#if SLOPES
    for (var axis = 0u; axis < 3u; axis++) {
        store_result_field(here, 1u + axis, times_i(k[axis] * velocity[axis]));
    }
#endif
}
