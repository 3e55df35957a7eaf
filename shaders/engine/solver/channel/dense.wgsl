// Eight rows of a dense matrix along z. Each column has two quads for each eight rows.
#binds matrix result source
#needs INPUTS OUTPUTS

fn spread(value: Quad, weights: Quad) -> mat4x4<real> {
    return mat4x4(value * weights.x, value * weights.y, value * weights.z, value * weights.w);
}

fn store_rows(first: u32, rows: mat4x4<real>) {
    #unroll 4
        if first + tile < OUTPUTS {
            store_result(vec3u(here.xy, first + tile), rows[tile]);
        }
    #endunroll
}

fn run() {
    var lower = mat4x4<real>();
    var upper = mat4x4<real>();
    for (var column = 0u; column < INPUTS; column++) {
        let value = load_source(vec3u(here.xy, column));
        let first = 2u * (column * ((OUTPUTS + 7u) / 8u) + here.z);
        lower += spread(value, matrix_at(first));
        upper += spread(value, matrix_at(first + 1u));
    }
    store_rows(8u * here.z, lower);
    store_rows(8u * here.z + 4u, upper);
}
