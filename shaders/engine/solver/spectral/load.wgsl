// Loads a velocity into the state: its solenoidal part u − k (k·u)/k², at the modes that are kept.
#import engine/solver/spectral/vectors
#binds source state

fn run() {
    if !is_inside(first_mode(here)) { return; }
    store_state_velocity(here, scaled(solenoidal(load_source_velocity(here), wavevectors()), kept()));
}
