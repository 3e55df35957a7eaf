// (uu, vv, ww, uw) of the modes in the plane `here.z`, which sum to the plane's covariances.
#binds planes
#needs MODES

fn products_of(u: vec2<real>, v: vec2<real>, w: vec2<real>) -> Quad {
    return Quad(dot(u, u), dot(v, v), dot(w, w), dot(u, w));
}

fn has_second_mode(column: u32) -> bool {
    return 2u * column + 1u < MODES.x / 2u;
}

// Those of a quad's two modes. Each with kx > 0 also stands for its conjugate, and the mean is left out.
fn products(column: u32, row: u32) -> mat2x4<real> {
    let velocity = load_planes_velocity(vec3u(column, row, here.z));
    let first = products_of(velocity[0].xy, velocity[1].xy, velocity[2].xy);
    let second = products_of(velocity[0].zw, velocity[1].zw, velocity[2].zw);
    return mat2x4(
        select(2.0 * first, select(first, Quad(), row == 0u), column == 0u),
        select(Quad(), 2.0 * second, has_second_mode(column)),
    );
}

// The row of −ky. For ky = 0 that is the same row, which then counts twice.
fn opposite_row(row: u32) -> u32 {
    return (MODES.y - 1u - row) % (MODES.y - 1u);
}
