// Adds the forces to the increment, applies it, and leaves in it what the next stage carries.
#import engine/solver/settings
#import engine/solver/williamson
#options GUESS SCALARS
#binds increment pressure state
#needs FIRST_SCALAR SCALAR_COUNT with_forces

fn run() {
    let stage = word(0u);
    let velocity = load_state_velocity(here);
    let rate = with_forces(load_increment_velocity(here), velocity);
    store_state_velocity(here, velocity + rate * (APPLIED[stage] * time_step()));
    if stage < 2u {
        store_increment_velocity(here, rate * CARRIED[stage + 1u]);
    }
#if SCALARS
    for (var place = FIRST_SCALAR; place < FIRST_SCALAR + SCALAR_COUNT; place++) {
        let change = load_increment_field(here, place);
        store_state_field(here, place, load_state_field(here, place) + change * (APPLIED[stage] * time_step()));
        if stage < 2u {
            store_increment_field(here, place, change * CARRIED[stage + 1u]);
        }
    }
#endif
#if GUESS
    store_pressure_guess(here, load_pressure_guess(here) + load_pressure_correction(here));
    store_pressure_correction(here, Quad());
#endif
}
