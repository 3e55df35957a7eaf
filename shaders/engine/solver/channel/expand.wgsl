// The coefficients of u, v and w in the φ. With SLIP those of w stay in the ψ.
#import engine/solver/channel/basis
#import engine/solver/components
#options SLIP
#binds result state

fn run() {
    let m = here.z;
    var w = load_state_w(here);
#if SLIP
    let slope = -normal_square(m) * w;
#else
    var slope = Quad();
    if m >= 1u {
        slope = -real(2u * m + 1u) * load_state_w(mode(m - 1u));
    }
    if m >= 2u {
        w -= clamping(m - 2u) * load_state_w(mode(m - 2u));
    }
#endif
    let eta = load_state_eta(here);
    var u = plane_divergence(slope, eta) * inverse_squares();
    var v = -plane_curl(slope, eta) * inverse_squares();
    if holds_mean() {
        u.x = eta.x;
        v.x = eta.y;
    }
    store_result_velocity(here, Components(u, v, w));
}
