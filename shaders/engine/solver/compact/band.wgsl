// The forced part of the velocity, which a Hartley transform has picked out.
// With SUMMED, the sums (u·u, u) of that array.
#import engine/solver/components
#options SUMMED
#binds band
#needs SUMS

fn band_velocity() -> Components {
    return load_band_velocity(here);
}

#if SUMMED
fn sample(at: vec3u) -> array<Quad, SUMS> {
    let velocity = load_band_velocity(at);
    let square = dot(velocity[0], velocity[0]) + dot(velocity[1], velocity[1]) + dot(velocity[2], velocity[2]);
    return array(Quad(square, Quad(1.0) * velocity));
}
#endif
