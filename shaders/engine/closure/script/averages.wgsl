// Gathers every average of a closure in one array, so that they take one binding. In each plane come first any means
// of the flow, then the closure's averages over that plane, and then any over the whole volume.
#options FLOW_MEANS WALLS
#binds means planes result plane_shares
#needs FIRST_AVERAGE PLANES QUADS

fn volume_mean(quad: u32) -> Quad {
    var sum = Quad();
    for (var plane = 0u; plane < PLANES; plane++) {
        sum += load_planes_field(vec3u(0u, 0u, plane), quad) * plane_shares_at(plane).x;
    }
    return sum;
}

fn average() -> Quad {
#if FLOW_MEANS
    if field < FIRST_AVERAGE {
#if WALLS
        return load_means_field(here, field);
#else
        return load_means_field(vec3u(), field);
#endif
    }
#endif
    let quad = field - FIRST_AVERAGE;
    if quad < QUADS {
        return load_planes_field(here, quad);
    }
    return volume_mean(quad - QUADS);
}

fn run() {
    store_result_field(here, field, average());
}
