// Interpolates along AXIS at the place word 0 + `field`/QUADS. With AT_POINT, each sum is weighted along the other two
// axes too.
#options AT_POINT SCALARS
#binds scalars sums velocity weights
#needs AXIS GRID QUADS

fn weight(axis: u32, index: u32) -> Quad {
    // The weights of the three axes follow one another.
    let place = vec3u(vec3u(0u, GRID.x, GRID.x + GRID.y)[axis] + index, 0u, 0u);
    let weights = load_weights_field(place, word(0u) + field / QUADS);
    // The second quad holds the scalars, which lie at the centres and so all take the last lane's weight.
    return select(weights, weights.wwww, field % QUADS == 1u);
}

fn value_at(at: vec3u) -> Quad {
#if SCALARS
    if field % QUADS == 1u {
        return load_scalars(at);
    }
#endif
    return load_velocity(at);
}

fn run() {
    var sum = Quad();
    for (var index = 0u; index < GRID[AXIS]; index++) {
        sum += weight(AXIS, index) * value_at(along(AXIS, index));
    }
#if AT_POINT
    sum *= weight(0u, here.x) * weight(2u, here.z);
#endif
    store_sums_field(here, field, sum);
}
