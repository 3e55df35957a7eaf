#import engine/solver/settings
#import engine/solver/williamson
#binds potential pressure

fn run() {
    store_pressure_correction(here, load_pressure_correction(here) + load_potential(here) / (APPLIED[word(0u)] * time_step()));
}
