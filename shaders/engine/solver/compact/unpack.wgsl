// The packed velocity or scalars, as one quad at each point.
#import engine/solver/compact/points
#options SCALARS
#binds flow state
#needs FIRST_SCALAR SCALAR_COUNT

fn run() {
#if SCALARS
    var fields = Block();
    #unroll SCALAR_COUNT
        fields[tile] = load_state_field(here, FIRST_SCALAR + tile);
    #endunroll
#else
    let velocity = load_state_velocity(here);
    let fields = Block(velocity[0], velocity[1], velocity[2], Quad());
#endif
    let points = transpose(fields);
    #unroll 4
        if tile < 2u || is_full() {
            store_flow(point(tile), points[tile]);
        }
    #endunroll
}
