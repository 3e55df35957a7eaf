// Adds the forcing to the increment.
#binds increment state
#needs with_forces

fn run() {
    store_increment_velocity(here, with_forces(load_increment_velocity(here), load_state_velocity(here)));
}
