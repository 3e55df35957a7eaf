// Sums the COUNT terms along AXIS, and hands SCALE times that sum to `receive`.
#import gpu/team_sum
#binds terms
#needs AXIS COUNT SCALE TEAM receive

fn add_up(live: bool, rank: u32, lane: u32) {
    var sum = Quad();
    // An invocation that is not live skips the loop, but must still meet the barriers of `team_sum`.
    for (var index = select(COUNT, rank, live); index < COUNT; index += TEAM) {
        sum += load_terms_field(along(AXIS, index), field);
    }
    sum = team_sum(sum, rank, lane);
    if live && rank == 0u {
        receive(sum * SCALE);
    }
}
