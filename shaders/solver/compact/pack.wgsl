// A velocity at points, as three packed fields.
#import solver/compact/points
#import solver/components
#binds result source

fn at_lane(lane: u32) -> Quad {
    return select(Quad(), load_source(point(lane)), lane < 2u || is_full());
}

fn run() {
    let fields = transpose(Block(at_lane(0u), at_lane(1u), at_lane(2u), at_lane(3u)));
    store_result_velocity(here, Components(fields[0], fields[1], fields[2]));
}
