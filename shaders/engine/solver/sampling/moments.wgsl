// The chosen variables, for their means. With SQUARES, the squares of their departures from those.
#options SQUARES
#binds means regions
#needs SUMS chosen_at

fn sample(at: vec3u) -> array<Quad, SUMS> {
    var values = chosen_at(at);
#if SQUARES
    // The sums of a plane that is in no region are never used.
    let region = vec3u(0u, 0u, u32(max(regions_at(at.z).x, 0.0)));
    #unroll SUMS
        let departures = values[tile] - load_means_field(region, tile);
        values[tile] = departures * departures;
    #endunroll
#endif
    return values;
}
