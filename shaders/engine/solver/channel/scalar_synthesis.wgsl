// As `engine/solver/channel/synthesis.wgsl`, for the scalar `field` and its slope along z.
#import engine/solver/channel/product
#binds result state
#needs FIRST_SCALAR FIRST_SLOPE FIRST_VALUE PLANES TERMS

// Each has the values in two planes, and then the slopes in the same two.
struct Sums {
    even: mat4x4<real>,
    odd: mat4x4<real>,
}

// Beyond the last term the weights are zero.
fn term(m: u32) -> Quad {
    return load_state_field(vec3u(here.xy, min(m, TERMS - 1u)), FIRST_SCALAR + field);
}

fn input_at(pair: u32) -> Input {
    return Input(term(2u * pair), term(2u * pair + 1u));
}

fn with_input(sums: Sums, input: Input, weights: Weights) -> Sums {
    return Sums(sums.even + scaled_by_each(input[0], weights[0]), sums.odd + scaled_by_each(input[1], weights[1]));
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

fn finish_group(group: u32, sums: Sums) {
    store_plane(2u * group, mat2x4(sums.even[0], sums.even[2]), mat2x4(sums.odd[0], sums.odd[2]));
    store_plane(2u * group + 1u, mat2x4(sums.even[1], sums.even[3]), mat2x4(sums.odd[1], sums.odd[3]));
}
