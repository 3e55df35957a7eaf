// Adds the pressure of a projection's potential φ to the stage's correction: δp += φ/(B dt).
#import engine/solver/settings
#import engine/solver/williamson
#binds potential pressure

fn run() {
    store_pressure_correction(
        here,
        load_pressure_correction(here) + load_potential(here) / (APPLIED[word(0u)] * time_step()),
    );
}
