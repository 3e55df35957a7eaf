// Sums `sample` along y. Neighbouring invocations read neighbouring quads.
#import gpu/team_sum
#binds partial
#needs SUMMED_ROWS SUMS TEAM sample

fn add_up(live: bool, rank: u32, lane: u32) {
    var sums = array<Quad, SUMS>();
    // An invocation that is not live skips the loop, but must still meet the barriers of `team_sum`.
    for (var y = select(SUMMED_ROWS, rank, live); y < SUMMED_ROWS; y += TEAM) {
        var terms = sample(along(1u, y));
        #unroll SUMS
            sums[tile] += terms[tile];
        #endunroll
    }
    #unroll SUMS
        let sum = team_sum(sums[tile], rank, lane);
        if live && rank == 0u {
            store_partial_field(here, tile, sum);
        }
    #endunroll
}
