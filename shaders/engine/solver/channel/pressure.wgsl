// The Legendre coefficients of P = p + T33 with the parity `field`, from the divergence in the plane of the momentum
// equation, tested with each φ: k² (P, φ) = −(∂w′/∂t + ν k² w′, φ) − ν (w″, φ′) − i k·(R, φ).
#import engine/solver/channel/basis
#import engine/solver/settings
#binds rate result state tests
#needs DEGREE TERMS

// The coefficients in the φ of w′, and of ∂w′/∂t + ν k² w′.
fn slopes(m: u32) -> mat2x4<real> {
    if m < 1u || m + 1u >= TERMS {
        return mat2x4<real>();
    }
    let w = load_state_w(mode(m - 1u));
    return mat2x4(w, load_rate_w(mode(m - 1u)) + viscosity() * squared_wavenumbers() * w) * -real(2u * m + 1u);
}

fn run() {
    // P has two degrees fewer than the velocity.
    let highest = DEGREE - (DEGREE + field) % 2u;
    store_result(mode(highest), Quad());
    var weighted = Quad();
    for (var above = highest; above >= 2u; above -= 2u) {
        let m = above - 2u;
        let slope = slopes(m);
        var inertia = norm(m) * slope[1] + norm(above) * (slope[1] - slopes(above)[1]);
        if m >= 2u {
            inertia -= norm(m) * slopes(m - 2u)[1];
        }
        let forcing = plane_divergence(load_tests_x(mode(m)), load_tests_y(mode(m)));
        weighted -= (inertia + viscosity() * real(4u * m + 6u) * slope[0] + forcing) * inverse_squares();
        store_result(mode(m), weighted / norm(m));
    }
}
