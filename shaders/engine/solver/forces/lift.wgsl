// Σ bθ of the state. With STORED, a kernel of its own keeps that sum beside the increment. The pressure bears its mean,
// which only a source from a formula gives it. With MEAN_LIFT that has been found, and SUMMED finds it.
#import engine/solver/settings
#options MEAN_LIFT STORED SUMMED
#binds increment settings state
#needs FIRST_SCALAR SCALAR_COUNT SUMS

fn lift_at(at: vec3u) -> Quad {
    var sum = Quad();
    for (var index = 0u; index < SCALAR_COUNT; index++) {
        sum += load_state_field(at, FIRST_SCALAR + index) * settings[member].buoyancies[index];
    }
    return sum;
}

fn lift_here() -> Quad {
#if MEAN_LIFT
    return lift_at(here) - settings[member].mean_lift;
#else
    return lift_at(here);
#endif
}

#if SUMMED
fn sample(at: vec3u) -> array<Quad, SUMS> {
    return array(Quad(dot(lift_at(at), Quad(1.0)), 0.0, 0.0, 0.0));
}
#endif

#if STORED
fn run() {
    let lift = lift_here();
    store_increment_lift(here, select(lift, Quad(0.0, 0.0, lift.zw), all(here == vec3u())));
}
#endif
