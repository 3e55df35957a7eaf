// The forced part of the velocity, which a Hartley transform has picked out.
#import solver/components
#options ENERGY
#binds band
#needs SUMS

fn band_velocity() -> Components {
    return load_band_velocity(here);
}

#if ENERGY
fn sample(at: vec3u) -> array<Quad, SUMS> {
    let band = load_band_velocity(at);
    return array(Quad(dot(band[0], band[0]) + dot(band[1], band[1]) + dot(band[2], band[2]), 0.0, 0.0, 0.0));
}
#endif
