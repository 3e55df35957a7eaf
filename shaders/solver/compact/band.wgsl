// The forced part of the velocity: that which a Hartley transform has picked out, or with EVERYWHERE all but its mean.
#import solver/compact/points
#import solver/components
#options EVERYWHERE SUMMED
#binds band settings state
#needs SUMS

#if EVERYWHERE
fn band_velocity() -> Components {
    let within = Quad(1.0, 1.0, vec2(real(is_full())));
    let mean = settings[member].mean_flow;
    return load_state_velocity(here) - Components(within * mean[0], within * mean[1], within * mean[2]);
}
#else
fn band_velocity() -> Components {
    return load_band_velocity(here);
}
#endif

#if SUMMED
fn sample(at: vec3u) -> array<Quad, SUMS> {
#if EVERYWHERE
    let own = load_state_velocity(at);
    let sums = Quad(1.0) * own;
#else
    let own = load_band_velocity(at);
    let sums = Vector();
#endif
    return array(Quad(dot(own[0], own[0]) + dot(own[1], own[1]) + dot(own[2], own[2]), sums));
}
#endif
