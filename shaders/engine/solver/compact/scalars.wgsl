// Gathers each scalar and its gradient at the centres into one quad at each point.
#import engine/solver/compact/points
#binds scalars slopes state
#needs FIRST_SCALAR SCALAR_COUNT

fn run() {
    for (var index = 0u; index < SCALAR_COUNT; index++) {
        let first = 3u * index;
        let value = load_state_field(here, FIRST_SCALAR + index);
        let points = transpose(Block(
            value,
            load_slopes_field(here, first),
            load_slopes_field(here, first + 1u),
            load_slopes_field(here, first + 2u),
        ));
        #unroll 4
            if tile < 2u || is_full() {
                store_scalars_field(point(tile), index, points[tile]);
            }
        #endunroll
    }
}
