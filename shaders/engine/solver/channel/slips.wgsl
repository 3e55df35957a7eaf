// How far each unknown of a column departs from each wall, at the matching height. For w that is the divergence in the
// plane, which is κ² times the state. The column that holds the means hands them on to the law of the wall.
#import engine/solver/channel/basis
#import engine/solver/channel/matching
#import engine/solver/channel/wall_law
#import gpu/team_sum
#options GENERAL SCALARS
#binds settings slips state
#needs FIRST_SCALAR SCALAR_COUNT TEAM TERMS UNKNOWNS match_stratified_laws wall_means

// The terms that each rank of a team takes. They come in pairs of an even and an odd one.
const RUN = 2u * ((TERMS + 2u * TEAM - 1u) / (2u * TEAM));

// The weight of term m of an unknown at the lower wall. It is zero beyond the basis.
fn weight_of(place: u32, m: u32, wave: Wave) -> real {
    let factor = matched(wave) * select(real(1.0), normal_square(m), place == 0u);
    return select(real(0.0), factor, m < TERMS);
}

fn add_up(live: bool, rank: u32, lane: u32) {
    var even = array<Quad, UNKNOWNS>();
    var odd = array<Quad, UNKNOWNS>();
#if GENERAL
    if holds_mean() && rank == 0u {
        #unroll UNKNOWNS
            let on_walls = wall_means(tile);
            even[tile] = Quad(-0.5 * (on_walls.xy + on_walls.zw), 0.0, 0.0);
            odd[tile] = Quad(-0.5 * (on_walls.xy - on_walls.zw), 0.0, 0.0);
        #endunroll
    }
#else
#if SCALARS
    // A scalar's value on the lower wall is the negative of that on the upper one.
    #unroll SCALAR_COUNT
        odd[FIRST_SCALAR + tile].x = select(real(0.0), settings[member].wall_values[tile], holds_mean() && rank == 0u);
    #endunroll
#endif
#endif
    let first = rank * RUN;
    var wave = wave_of(first);
    // An invocation that is not live skips the loop, but must still meet the barriers of `team_sum`.
    let end = select(0u, min(first + RUN, TERMS), live);
    for (var m = first; m < end; m += 2u) {
        // All loads come before the first sum, so that they overlap.
        var terms: array<mat2x4<real>, UNKNOWNS>;
        #unroll UNKNOWNS
            terms[tile][0] = load_state_field(mode(m), tile);
            terms[tile][1] = load_state_field(mode(min(m + 1u, TERMS - 1u)), tile);
        #endunroll
        let odd_wave = next_wave(wave);
        #unroll UNKNOWNS
            even[tile] += terms[tile][0] * weight_of(tile, m, wave);
            odd[tile] += terms[tile][1] * weight_of(tile, m + 1u, odd_wave);
        #endunroll
        wave = next_wave(odd_wave);
    }
    #unroll UNKNOWNS
        even[tile] = team_sum(even[tile], rank, lane);
        odd[tile] = team_sum(odd[tile], rank, lane);
    #endunroll
    if !live || rank > 0u { return; }

    var means: MeanSlips;
    #unroll UNKNOWNS
        let lower = even[tile] + odd[tile];
        let upper = even[tile] - odd[tile];
        store_slips_field(mode(0u), 2u * tile, lower);
        store_slips_field(mode(0u), 2u * tile + 1u, upper);
        means[tile] = Quad(lower.xy, upper.xy);
    #endunroll
    if holds_mean() {
#if GENERAL
        match_stratified_laws(means);
#else
        match_laws(means);
#endif
    }
}
