// The sum of one quad from each of the TEAM invocations that share a position, in a fixed order. Rank 0 gets it.
#options TEAMS
#needs LANES TEAM

#if TEAMS
var<workgroup> shares: array<Quad, TEAM * LANES>;

fn team_sum(share: Quad, rank: u32, lane: u32) -> Quad {
    var sum = share;
    // In each round the upper half of the ranks that are left hands its sums to the lower half.
    for (var half = TEAM / 2u; half > 0u; half /= 2u) {
        if rank >= half && rank < 2u * half {
            shares[rank * LANES + lane] = sum;
        }
        workgroupBarrier();
        if rank < half {
            sum += shares[(rank + half) * LANES + lane];
        }
    }
    workgroupBarrier();
    return sum;
}
#else
fn team_sum(share: Quad, rank: u32, lane: u32) -> Quad {
    return share;
}
#endif
