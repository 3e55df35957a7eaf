// The forced part of the velocity, which a Hartley transform has picked out. With SUMMED, the sums (u·u, u) of that array.
#import engine/solver/components
#options SUMMED
#binds band
#needs SUMS

fn band_velocity() -> Components {
    return load_band_velocity(here);
}

#if SUMMED
fn sample(at: vec3u) -> array<Quad, SUMS> {
    let own = load_band_velocity(at);
    return array(Quad(dot(own[0], own[0]) + dot(own[1], own[1]) + dot(own[2], own[2]), Quad(1.0) * own));
}
#endif
