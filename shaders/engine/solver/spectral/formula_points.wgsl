// The force from formulas at a point, or with SOURCES each scalar's source.
#import engine/solver/formulas
#options SOURCES
#binds result
#needs SPACING

fn run() {
    let place = Vector(here) * SPACING;
    var values = Quad();
#if SOURCES
    #unroll 4
        values[tile] = given_source(tile, place);
    #endunroll
#else
    #unroll 3
        values[tile] = given_force(tile, place);
    #endunroll
#endif
    store_result(here, values);
}
