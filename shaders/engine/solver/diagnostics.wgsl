// A closure's diagnostics at a point, times its plane's weight. With JOINS, their volume means follow the probes in one
// array, since the clock has no binding to spare.
#options JOINS
#binds formed means probes result weights
#needs FIRST_DIAGNOSTIC PROBE_QUADS SUMS

#if JOINS
fn run() {
    if field < PROBE_QUADS {
        store_result_field(here, field, load_probes_field(here, field));
        return;
    }
    store_result_field(here, field, load_means_field(here, field - PROBE_QUADS));
}
#else
fn sample(at: vec3u) -> array<Quad, SUMS> {
    var quads = array<Quad, SUMS>();
    #unroll SUMS
        quads[tile] = load_formed_field(at, FIRST_DIAGNOSTIC + tile) * weights_at(at.z).x;
    #endunroll
    return quads;
}
#endif
