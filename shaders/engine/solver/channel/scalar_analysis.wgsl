// As `engine/solver/channel/analysis.wgsl`, for the scalar `field` / 2 and the parity `field` % 2.
#binds matrix result source
#needs PLANES TERMS TILE TILES

fn store_test(m: u32, test: Quad) {
    if m < TERMS {
        store_result_field(vec3u(here.xy, m), field / 2u, test);
    }
}

fn run() {
    let parity = field % 2u;
    var sums = array<mat2x4<real>, TILE>();
    for (var plane = 0u; 2u * plane < PLANES; plane++) {
        let value = load_source_field(vec3u(here.xy, plane), 2u * field);
        let flux = load_source_field(vec3u(here.xy, plane), 2u * field + 1u);
        #unroll TILE
            let phi = matrix_at(((2u * plane + parity) * TILES + here.z) * TILE + tile);
            sums[tile] += mat2x4(value * phi.x + flux * phi.z, value * phi.y + flux * phi.w);
        #endunroll
    }
    #unroll TILE
        store_test(4u * (here.z * TILE + tile) + parity, sums[tile][0]);
        store_test(4u * (here.z * TILE + tile) + parity + 2u, sums[tile][1]);
    #endunroll
}
