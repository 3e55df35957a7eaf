// The last pass of a Poisson solve: transforms the potential φ back along x, keeps it, and subtracts ∂φ/∂x from u.
#import engine/solver/compact/operators
#import gpu/fft/unmix
#binds potential state

fn operator_of(solve: u32) -> u32 {
    return DERIVATIVE_UP;
}

fn fetch(at: vec3u) -> Quad {
    return load_potential(at);
}

fn keep(at: vec3u, value: Quad) -> Quad {
    store_potential(at, value);
    return value;
}

fn correct(at: vec3u, slope: Quad) -> Quad {
    return load_state_u(at) - slope;
}

fn deliver(at: vec3u, value: Quad) {
    store_state_u(at, value);
}
