// Adds the forces to the increment, applies it, and leaves in it what the next stage carries.
#import solver/settings
#import solver/williamson
#options GUESS
#binds increment pressure state
#needs with_forces

fn run() {
    let stage = word(0u);
    let velocity = load_state_velocity(here);
    let rate = with_forces(load_increment_velocity(here), velocity);
    store_state_velocity(here, velocity + rate * (APPLIED[stage] * time_step()));
    if stage < 2u { store_increment_velocity(here, rate * CARRIED[stage + 1u]); }
#if GUESS
    store_pressure_guess(here, load_pressure_guess(here) + load_pressure_correction(here));
    store_pressure_correction(here, Quad());
#endif
}
