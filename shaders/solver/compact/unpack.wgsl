// The packed velocity, as one quad at each point.
#import solver/compact/points
#binds flow state

fn run() {
    let velocity = load_state_velocity(here);
    let points = transpose(Block(velocity[0], velocity[1], velocity[2], Quad()));
    #unroll 4
        if tile < 2u || is_full() { store_flow(point(tile), points[tile]); }
    #endunroll
}
