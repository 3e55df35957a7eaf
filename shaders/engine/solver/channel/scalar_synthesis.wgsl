// As `engine/solver/channel/synthesis.wgsl`, for the scalar `field` and its slope along z.
#binds matrix result state
#needs FIRST_SCALAR FIRST_SLOPE FIRST_VALUE PLANES TERMS TILE TILES

// The values in two planes, and then the slopes in the same two.
alias Block = mat4x4<real>;

fn sums_of_parity(parity: u32) -> array<Block, TILE> {
    var sums = array<Block, TILE>();
    for (var m = parity; m < TERMS; m += 2u) {
        let value = load_state_field(vec3u(here.xy, m), FIRST_SCALAR + field);
        #unroll TILE
            let weights = matrix_at((m * TILES + here.z) * TILE + tile);
            sums[tile] += Block(value * weights.x, value * weights.y, value * weights.z, value * weights.w);
        #endunroll
    }
    return sums;
}

fn put_plane(plane: u32, value: Quad, slope: Quad) {
    store_result_field(vec3u(here.xy, plane), FIRST_VALUE + field, value);
    store_result_field(vec3u(here.xy, plane), FIRST_SLOPE + field, slope);
}

// Each pair is a value and a slope.
fn store_plane(plane: u32, even: mat2x4<real>, odd: mat2x4<real>) {
    if 2u * plane >= PLANES { return; }
    put_plane(PLANES - 1u - plane, even[0] - odd[0], odd[1] - even[1]);
    put_plane(plane, even[0] + odd[0], odd[1] + even[1]);
}

fn run() {
    let even = sums_of_parity(0u);
    let odd = sums_of_parity(1u);
    #unroll TILE
        let plane = 2u * (here.z * TILE + tile);
        store_plane(plane, mat2x4(even[tile][0], even[tile][2]), mat2x4(odd[tile][0], odd[tile][2]));
        store_plane(plane + 1u, mat2x4(even[tile][1], even[tile][3]), mat2x4(odd[tile][1], odd[tile][3]));
    #endunroll
}
