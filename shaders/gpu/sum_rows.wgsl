// Sums `sample` along y. Neighbouring invocations read neighbouring quads.
#binds partial
#needs SUMMED_ROWS SUMS sample

fn run() {
    var totals = array<Quad, SUMS>();
    for (var y = 0u; y < SUMMED_ROWS; y++) {
        var terms = sample(along(1u, y));
        for (var sum = 0u; sum < SUMS; sum++) { totals[sum] += terms[sum]; }
    }
    for (var sum = 0u; sum < SUMS; sum++) { store_partial_field(here, sum, totals[sum]); }
}
