// A velocity or the scalars at points, as packed fields.
#import engine/solver/compact/points
#import engine/solver/components
#options SCALARS
#binds result source
#needs FIRST_SCALAR SCALAR_COUNT

fn source_at(lane: u32) -> Quad {
    return select(Quad(), load_source(point(lane)), lane < 2u || is_full());
}

fn run() {
    let fields = transpose(Block(source_at(0u), source_at(1u), source_at(2u), source_at(3u)));
#if SCALARS
    #unroll SCALAR_COUNT
        store_result_field(here, FIRST_SCALAR + tile, fields[tile]);
    #endunroll
#else
    store_result_velocity(here, Components(fields[0], fields[1], fields[2]));
#endif
}
