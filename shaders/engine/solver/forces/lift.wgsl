// Σ bθ of the state. With STORED, a kernel of its own keeps that sum beside the increment.
#import engine/solver/settings
#options STORED
#binds increment settings state
#needs FIRST_SCALAR SCALAR_COUNT

fn lift_here() -> Quad {
    var sum = Quad();
    for (var index = 0u; index < SCALAR_COUNT; index++) {
        sum += load_state_field(here, FIRST_SCALAR + index) * settings[member].buoyancies[index];
    }
    return sum;
}

#if STORED
fn run() {
    store_increment_lift(here, lift_here());
}
#endif
