// Copies the modes of the scalar `field` into the state, or out of it.
#import engine/solver/spectral/vectors
#options LOAD
#binds modes state
#needs FIRST_SCALAR

fn run() {
    if !is_inside(first_mode(here)) { return; }
#if LOAD
    store_state_field(here, FIRST_SCALAR + field, load_modes_field(here, field) * kept());
#else
    store_modes_field(here, field, load_state_field(here, FIRST_SCALAR + field));
#endif
}
