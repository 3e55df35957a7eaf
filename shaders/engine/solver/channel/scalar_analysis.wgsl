// As `engine/solver/channel/analysis.wgsl`, for the scalar `field`.
#import engine/solver/channel/basis
#import engine/solver/channel/product
#options LOAD
#binds result source
#needs FIRST_SCALAR PLANES TERMS

alias Sums = mat4x4<real>;

// What is tested with φ, and what with φ′.
fn tested_in(plane: u32) -> mat2x4<real> {
    let at = mode(plane);
#if LOAD
    return mat2x4(load_source_field(at, field), Quad());
#else
    let first = FIRST_SCALAR + 4u * field;
    let divergence = plane_divergence(load_source_field(at, first), load_source_field(at, first + 1u));
    return mat2x4(-load_source_field(at, first + 3u) - divergence, load_source_field(at, first + 2u));
#endif
}

// What the even φ, their slopes, the odd φ and their slopes see.
fn input_at(plane: u32) -> Input {
    let lower = tested_in(plane);
    let mirror = tested_in(PLANES - 1u - plane);
    return Input(lower[0] + mirror[0], lower[1] - mirror[1], lower[0] - mirror[0], lower[1] + mirror[1]);
}

fn with_input(sums: Sums, input: Input, weights: Weights) -> Sums {
    let even = weights[0];
    let odd = weights[1];
    return sums + Sums(
        input[0] * even.x + input[1] * even.z,
        input[2] * odd.x + input[3] * odd.z,
        input[0] * even.y + input[1] * even.w,
        input[2] * odd.y + input[3] * odd.w,
    );
}

fn finish_group(group: u32, sums: Sums) {
    #unroll 4
        if 4u * group + tile < TERMS {
            store_result_field(mode(4u * group + tile), field, sums[tile]);
        }
    #endunroll
}
