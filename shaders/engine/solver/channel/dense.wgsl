// A dense matrix along z, for one field. A group is eight rows.
#import engine/solver/channel/product
#binds result source
#needs OUTPUTS

struct Sums {
    lower: mat4x4<real>,
    upper: mat4x4<real>,
}

fn input_at(plane: u32) -> Input {
    return Input(load_source_field(vec3u(here.xy, plane), field));
}

fn with_input(sums: Sums, input: Input, weights: Weights) -> Sums {
    return Sums(sums.lower + scaled_by_each(input[0], weights[0]), sums.upper + scaled_by_each(input[0], weights[1]));
}

fn store_rows(first: u32, rows: mat4x4<real>) {
    #unroll 4
        if first + tile < OUTPUTS {
            store_result_field(vec3u(here.xy, first + tile), field, rows[tile]);
        }
    #endunroll
}

fn finish_group(group: u32, sums: Sums) {
    store_rows(8u * group, sums.lower);
    store_rows(8u * group + 4u, sums.upper);
}
