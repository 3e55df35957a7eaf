// The modes of a force from formulas, and with SUMMED its power.
#import engine/solver/spectral/vectors
#options SUMMED
#binds force state
#needs SUMS

fn formula_force(velocity: Components) -> Components {
    return load_force_velocity(here);
}

#if SUMMED
fn sample(at: vec3u) -> array<Quad, SUMS> {
    if !is_inside(first_mode(at)) {
        return array(Quad());
    }
    return array(mean_product(inner(load_force_velocity(at), load_state_velocity(at)), at.x));
}
#endif
