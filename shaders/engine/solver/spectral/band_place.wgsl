// Where a small array that is centred on ky = kz = 0 holds a mode.
#needs BAND

fn near_band(mode: vec3i) -> bool {
    return all(vec3u(abs(mode)) <= BAND);
}

fn band_at(mode: vec3i) -> vec3u {
    return vec3u(vec3i(mode.x / 2, mode.yz + vec2i(BAND.yz)));
}

// ⟨a·b⟩ from the products of the two modes in column `x`. All but those with kx = 0 stand for their conjugates too.
fn mean_product(products: Quad, x: u32) -> Quad {
    let count = select(real(2.0), real(1.0), x == 0u);
    return Quad(dot(products, Quad(count, count, 2.0, 2.0)), 0.0, 0.0, 0.0);
}
