#import solver/spectral/vectors
#binds result state

fn run() {
    store_result(here, times_i(inner(wavevectors(), load_state_velocity(here))));
}
