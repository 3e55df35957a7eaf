#import gpu/team_sum
#binds terms
#needs AXIS COUNT SCALE TEAM receive

fn add_up(live: bool, rank: u32, lane: u32) {
    var sum = Quad();
    for (var index = select(COUNT, rank, live); index < COUNT; index += TEAM) { sum += load_terms_field(along(AXIS, index), field); }
    sum = team_sum(sum, rank, lane);
    if live && rank == 0u { receive(sum * SCALE); }
}
