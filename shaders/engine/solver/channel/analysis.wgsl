// Tests the folded terms with 2 TILE of the φ whose parity is `field`.
// A quad of the matrix is (φ_m, φ_(m+2), φ_m′, φ_(m+2)′) in one plane, times its weight.
#import engine/solver/components
#options SLIP
#binds matrix result source
#needs PLANES TERMS TILE TILES

fn store_tests(m: u32, tests: Components) {
    if m < TERMS {
        store_result_tests(vec3u(here.xy, m), tests);
    }
}

// Adds one plane's part of the integrals. `phi` is (φ, φ′) there, times the plane's weight.
fn tested(sum: Components, values: Components, shears: mat2x4<real>, phi: vec2<real>) -> Components {
    let x = sum[0] + values[0] * phi.x + shears[0] * phi.y;
#if SLIP
    let z = sum[2] + values[2] * phi.y;
#else
    let z = sum[2] + values[2] * phi.x;
#endif
    let y = sum[1] + values[1] * phi.x + shears[1] * phi.y;
    return Components(x, y, z);
}

fn run() {
    var first = array<Components, TILE>();
    var second = array<Components, TILE>();
    for (var plane = 0u; 2u * plane < PLANES; plane++) {
        let at = vec3u(here.xy, plane);
        var values: Components;
        var shears: mat2x4<real>;
        if field == 0u {
            values = load_source_even(at);
            shears = load_source_even_shears(at);
        } else {
            values = load_source_odd(at);
            shears = load_source_odd_shears(at);
        }
        #unroll TILE
            let phi = matrix_at(((2u * plane + field) * TILES + here.z) * TILE + tile);
            first[tile] = tested(first[tile], values, shears, phi.xz);
            second[tile] = tested(second[tile], values, shears, phi.yw);
        #endunroll
    }
    #unroll TILE
        store_tests(4u * (here.z * TILE + tile) + field, first[tile]);
        store_tests(4u * (here.z * TILE + tile) + field + 2u, second[tile]);
    #endunroll
}
