// Turns the counters of bin `here.x` in region `here.z` into shares of the points, and clears them. The means and the
// variances follow the last bin.
#import engine/solver/sampling/counters
#binds counters means shares variances
#needs BINS COPIES SHARE_OF_A_POINT VARIABLES

fn share_of(variable: u32) -> real {
    var sum = 0u;
    if variable < VARIABLES {
        for (var copy = 0u; copy < COPIES; copy++) {
            sum += atomicExchange(&counters[first_counter(here.z, variable, here.x) + copy], 0u);
        }
    }
    return real(sum) * SHARE_OF_A_POINT;
}

fn run() {
    let region = vec3u(0u, 0u, here.z);
    var quad = select(load_means_field(region, field), load_variances_field(region, field), here.x > BINS);
    if here.x < BINS {
        let first = 4u * field;
        quad = Quad(share_of(first), share_of(first + 1u), share_of(first + 2u), share_of(first + 3u));
    }
    store_shares_field(here, field, quad);
}
