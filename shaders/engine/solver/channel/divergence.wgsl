// The Legendre or cosine coefficients of the divergence, from those of the velocity in the φ. φ_m′ = −(2m + 3) L_(m+1).
#import engine/solver/channel/expand
#options SLIP
#binds result
#needs OPEN_TERMS TERMS

fn velocity_term(m: u32) -> Components {
    let velocity = expanded(m, mat3x4(w_term(m), w_term(m - 1u), w_term(m - 2u)), eta_term(m));
    return velocity * select(real(0.0), real(1.0), m < TERMS);
}

fn in_plane(velocity: Components) -> Quad {
    return plane_divergence(velocity[0], velocity[1]);
}

fn run() {
    let m = here.z + OPEN_TERMS;
    let velocity = velocity_term(m);
#if SLIP
    store_result(here, in_plane(velocity) - normal_square(m) * velocity[2]);
#else
    let slope = -twice_order_plus(m, 1u) * velocity_term(m - 1u)[2];
    store_result(here, in_plane(velocity) - in_plane(velocity_term(m - 2u)) + slope);
#endif
}
