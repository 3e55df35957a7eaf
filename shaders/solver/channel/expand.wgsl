// The coefficients of u, v and w in the φ.
#import solver/channel/basis
#import solver/components
#binds result state

fn run() {
    let m = here.z;
    var w = load_state_w(here);
    var slope = Quad();
    if m >= 1u { slope = -real(2u * m + 1u) * load_state_w(mode(m - 1u)); }
    if m >= 2u { w -= clamping(m - 2u) * load_state_w(mode(m - 2u)); }
    let eta = load_state_eta(here);
    var u = plane_divergence(slope, eta) * inverse_squares();
    var v = -plane_curl(slope, eta) * inverse_squares();
    if holds_mean() {
        u.x = eta.x;
        v.x = eta.y;
    }
    store_result_velocity(here, Components(u, v, w));
}
