// From coefficients in the φ to (u, v, w, ∂u/∂z, ∂v/∂z) in 2 TILE planes of the lower half, and in their mirrors.
// A quad of the matrix is (φ_m in two planes, then φ_m′ in the same two). With SLIP, w is a sum of the φ′.
#import engine/solver/components
#options SLIP
#binds matrix result source
#needs PLANES TERMS TILE TILES

alias Block = mat4x4<real>;

struct Sums {
    u: Block,
    v: Block,
    w: Block,
}

fn spread(value: Quad, weights: Quad) -> Block {
    return Block(value * weights.x, value * weights.y, value * weights.z, value * weights.w);
}

fn sums_of_parity(parity: u32) -> array<Sums, TILE> {
    var sums = array<Sums, TILE>();
    for (var m = parity; m < TERMS; m += 2u) {
        let at = vec3u(here.xy, m);
        let u = load_source_u(at);
        let v = load_source_v(at);
        let w = load_source_w(at);
        #unroll TILE
            let weights = matrix_at((m * TILES + here.z) * TILE + tile);
            sums[tile].u += spread(u, weights);
            sums[tile].v += spread(v, weights);
            sums[tile].w += spread(w, weights);
        #endunroll
    }
    return sums;
}

fn put_plane(plane: u32, velocity: Components, slopes: mat2x4<real>) {
    let at = vec3u(here.xy, plane);
    store_result_velocity(at, velocity);
    store_result_du_dz(at, slopes[0]);
    store_result_dv_dz(at, slopes[1]);
}

fn values_in(sums: Sums, lane: u32) -> Components {
#if SLIP
    let w = select(sums.w[2], sums.w[3], lane == 1u);
#else
    let w = select(sums.w[0], sums.w[1], lane == 1u);
#endif
    return Components(select(sums.u[0], sums.u[1], lane == 1u), select(sums.v[0], sums.v[1], lane == 1u), w);
}

fn slopes_in(sums: Sums, lane: u32) -> mat2x4<real> {
    return mat2x4(select(sums.u[2], sums.u[3], lane == 1u), select(sums.v[2], sums.v[3], lane == 1u));
}

// In the mirror, the values of the odd φ and the slopes of the even φ change their sign.
fn store_plane(plane: u32, even: Sums, odd: Sums, lane: u32) {
    if 2u * plane >= PLANES { return; }
    var mirrored = values_in(even, lane) - values_in(odd, lane);
#if SLIP
    mirrored[2] = -mirrored[2];
#endif
    put_plane(PLANES - 1u - plane, mirrored, slopes_in(odd, lane) - slopes_in(even, lane));
    put_plane(plane, values_in(even, lane) + values_in(odd, lane), slopes_in(odd, lane) + slopes_in(even, lane));
}

fn run() {
    let even = sums_of_parity(0u);
    let odd = sums_of_parity(1u);
    #unroll TILE
        store_plane(2u * (here.z * TILE + tile), even[tile], odd[tile], 0u);
        store_plane(2u * (here.z * TILE + tile) + 1u, even[tile], odd[tile], 1u);
    #endunroll
}
