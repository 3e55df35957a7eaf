// The Legendre coefficients of P = p + T33 with the parity `field`, from the divergence in the plane of the momentum
// equation, tested with each φ: k² (P, φ) = −(∂w′/∂t + ν k² w′, φ) − ν (w″, φ′) − i k·(R, φ).
#import engine/solver/channel/basis
#import engine/solver/settings
#binds rate result state tests
#needs DEGREE OPEN_TERMS TERMS

// The coefficients in the φ of w′, and of ∂w′/∂t + ν k² w′.
fn slopes(m: u32) -> mat2x4<real> {
    // The first of an open-ended basis comes from the second ψ.
    let is_end = OPEN_TERMS > 0u && m == 0u;
    if (m < 1u && !is_end) || m + 1u >= TERMS {
        return mat2x4<real>();
    }
    let at = mode(select(m - 1u, 1u, is_end));
    let w = load_state_w(at);
    let factor = select(twice_order_plus(m, 1u), real(1.0), is_end);
    return mat2x4(w, load_rate_w(at) + viscosity() * squared_wavenumbers() * w) * -factor;
}

fn run() {
    // P has two degrees fewer than the velocity.
    let highest = DEGREE - (DEGREE + field) % 2u;
    store_result(mode(highest), Quad());
    var weighted = Quad();
    for (var above = highest; above >= 2u; above -= 2u) {
        let m = above - 2u;
        let term = m + OPEN_TERMS;
        let slope = slopes(term);
        var inertia = norm(m) * slope[1] + norm(above) * (slope[1] - slopes(term + 2u)[1]);
        if term >= 2u {
            inertia -= norm(m) * slopes(term - 2u)[1];
        }
        let forcing = plane_divergence(load_tests_x(mode(term)), load_tests_y(mode(term)));
        weighted -= (inertia + viscosity() * real(4u * m + 6u) * slope[0] + forcing) * inverse_squares();
        store_result(mode(m), weighted / norm(m));
    }
}
