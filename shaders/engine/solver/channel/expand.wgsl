// The coefficients of u, v and w in the φ, from the state. With SLIP those of w stay in the ψ.
#import engine/solver/channel/basis
#import engine/solver/components
#options OPEN_ENDED SLIP
#binds state
#needs OPEN_TERMS TERMS

// Zero beyond the basis, and so also below 0, where m wraps around. A branch would make each load wait for the last.
fn w_term(m: u32) -> Quad {
    return select(Quad(), load_state_w(mode(min(m, TERMS - 1u))), m < TERMS);
}

fn eta_term(m: u32) -> Quad {
    return select(Quad(), load_state_eta(mode(min(m, TERMS - 1u))), m < TERMS);
}

// `w` has the terms m, m − 1 and m − 2.
fn expanded(m: u32, w: mat3x4<real>, eta: Quad) -> Components {
#if SLIP
    let slope = -normal_square(m) * w[0];
    let normal = w[0];
#else
#if OPEN_ENDED
    let slope = select(-twice_order_plus(m, 1u) * w[1], -w_term(1u), m == 0u);
    let own = select(w[0], Quad(), m < OPEN_TERMS);
#else
    let slope = -twice_order_plus(m, 1u) * w[1];
    let own = w[0];
#endif
    let normal = own - clamping(max(m, 2u) - 2u) * w[2];
#endif
    var u = plane_divergence(slope, eta) * inverse_squares();
    var v = -plane_curl(slope, eta) * inverse_squares();
    u.x = select(u.x, eta.x, holds_mean());
    v.x = select(v.x, eta.y, holds_mean());
    return Components(u, v, normal);
}
