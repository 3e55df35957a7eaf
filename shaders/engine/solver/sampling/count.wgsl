// Counts each variable at `here` into its bin. A value beyond the outermost edges is in none.
#import engine/solver/sampling/counters
#binds counters means regions settings variances
#needs BINS COPIES QUADS VARIABLES chosen_at

fn count(region: u32, variable: u32, value: real, mean: real, variance: real) {
    let first_edge = 2u * (region * VARIABLES + variable);
    var above_lowest = value - settings[member].histogram_edges[first_edge];
    var range = settings[member].histogram_edges[first_edge + 1u] - settings[member].histogram_edges[first_edge];
    if range == 0.0 {
        let reach = settings[member].histogram_span * sqrt(variance);
        // A variable that is the same everywhere, as in a fluid at rest, lies in the middle.
        above_lowest = select(value - mean + reach, real(0.5), reach == 0.0);
        range = select(2.0 * reach, real(1.0), reach == 0.0);
    }
    if above_lowest >= 0.0 && above_lowest < range {
        let bin = min(u32(above_lowest / range * real(BINS)), BINS - 1u);
        atomicAdd(&counters[first_counter(region, variable, bin) + here.x % COPIES], 1u);
    }
}

fn run() {
    let place = regions_at(here.z).x;
    if place < 0.0 {
        return;
    }
    let region = u32(place);
    let values = chosen_at(here);
    #unroll QUADS
        let means = load_means_field(vec3u(0u, 0u, region), tile);
        let variances = load_variances_field(vec3u(0u, 0u, region), tile);
        for (var lane = 0u; lane < min(4u, VARIABLES - 4u * tile); lane++) {
            count(region, 4u * tile + lane, values[tile][lane], means[lane], variances[lane]);
        }
    #endunroll
}
