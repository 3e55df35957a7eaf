// A force that is stored on the faces, and with SUMMED its power.
#import engine/solver/components
#options SUMMED
#binds force state
#needs SUMS

fn stored_force(velocity: Components) -> Components {
    return load_force_velocity(here);
}

#if SUMMED
fn sample(at: vec3u) -> array<Quad, SUMS> {
    let force = load_force_velocity(at);
    let velocity = load_state_velocity(at);
    let power = dot(force[0], velocity[0]) + dot(force[1], velocity[1]) + dot(force[2], velocity[2]);
    return array(Quad(power, 0.0, 0.0, 0.0));
}
#endif
