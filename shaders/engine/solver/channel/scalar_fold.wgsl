// As `engine/solver/channel/fold.wgsl`, for the scalar `field`. Its four results are what the even φ, their slopes, the
// odd φ and their slopes are tested with.
#import engine/solver/channel/basis
#options LOAD
#binds result source
#needs FIRST_SCALAR PLANES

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

fn run() {
    let lower = tested_in(here.z);
    let mirror = tested_in(PLANES - 1u - here.z);
    store_result_field(here, 4u * field, lower[0] + mirror[0]);
    store_result_field(here, 4u * field + 1u, lower[1] - mirror[1]);
    store_result_field(here, 4u * field + 2u, lower[0] - mirror[0]);
    store_result_field(here, 4u * field + 3u, lower[1] + mirror[1]);
}
