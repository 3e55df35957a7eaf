// The first pass of a Poisson solve: adds ∂u/∂x to the rest of a vector's divergence, and transforms the sum along x.
#import engine/solver/compact/operators
#import gpu/fft/unmix
#binds divergence vector

fn operator_of(solve: u32) -> u32 {
    return DERIVATIVE_DOWN;
}

fn fetch(at: vec3u) -> Quad {
    return load_vector_u(at);
}

fn add_rest(at: vec3u, slope: Quad) -> Quad {
    return slope + load_divergence(at);
}

fn deliver(at: vec3u, value: Quad) {
    store_divergence(at, value);
}
