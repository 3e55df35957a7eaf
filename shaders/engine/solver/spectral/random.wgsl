// A random force at the modes, and with SUMMED its power.
#import engine/solver/forces/random_modes
#import engine/solver/spectral/band_place
#import engine/solver/spectral/vectors
#options SUMMED
#binds state
#needs SUMS

fn random_at(at: vec3u) -> Modes {
    if !near_band(first_mode(at)) {
        return Modes();
    }
    return force_modes(band_at(first_mode(at)));
}

fn random_here() -> Modes {
    return random_at(here);
}

#if SUMMED
fn sample(at: vec3u) -> array<Quad, SUMS> {
    return array(mean_product(inner(random_at(at), load_state_velocity(at)), at.x));
}
#endif
