// The component `field` of a force from formulas on its faces, or with SOURCES that scalar's source at the centres.
#import engine/solver/formulas
#options SOURCES
#binds result
#needs ROW_POINTS SPACING

fn run() {
    var values = Quad();
    for (var lane = 0u; lane < 4u; lane++) {
        let point = Vector(vec3u(4u * here.x + lane, here.yz));
#if SOURCES
        let value = given_source(field, point * SPACING);
#else
        let value = given_force(field, (point + 0.5 * Vector(vec3u(0u, 1u, 2u) == vec3u(field))) * SPACING);
#endif
        // The lanes beyond the end of a row stay empty.
        let kept = select(real(0.0), value, 4u * here.x + lane < ROW_POINTS);
        values = Quad(values.yzw, kept);
    }
    store_result_field(here, field, values);
}
