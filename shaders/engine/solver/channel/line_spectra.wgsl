// (uu, vv, ww, uw) of each kx and then of each |ky| in a plane, which sum to the plane's covariances. An invocation
// takes the two kx of a column, or after the COLUMNS of them one |ky|.
#binds planes spectra
#needs COLUMNS MODES

fn products_of(u: vec2<real>, v: vec2<real>, w: vec2<real>) -> Quad {
    return Quad(dot(u, u), dot(v, v), dot(w, w), dot(u, w));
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

fn has_second_mode(column: u32) -> bool {
    return 2u * column + 1u < MODES.x / 2u;
}

fn store_along_x(column: u32) {
    var sums = mat2x4<real>();
    for (var row = 0u; row < MODES.y - 1u; row++) {
        sums += products(column, row);
    }
    store_spectra(along(0u, 2u * column), sums[0]);
    if has_second_mode(column) {
        store_spectra(along(0u, 2u * column + 1u), sums[1]);
    }
}

fn store_along_y(row: u32) {
    // The row of −ky. For ky = 0 that is the same row, which then counts twice.
    let opposite = (MODES.y - 1u - row) % (MODES.y - 1u);
    var sums = mat2x4<real>();
    for (var column = 0u; column < COLUMNS; column++) {
        sums += products(column, row) + products(column, opposite);
    }
    store_spectra(along(0u, MODES.x / 2u + row), (sums[0] + sums[1]) * select(real(1.0), real(0.5), row == 0u));
}

fn run() {
    if here.x < COLUMNS {
        store_along_x(here.x);
    } else {
        store_along_y(here.x - COLUMNS);
    }
}
