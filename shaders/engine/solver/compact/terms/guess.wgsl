// The last pressure, so that the projection need only correct it.
#import engine/solver/compact/flux
#import engine/solver/williamson
#binds pressure

fn guess_flux(site: Site) -> Flux {
    // The last correction never reached the increment, whose carried part therefore still needs it.
    let pressure = load_pressure_guess(here) + (1.0 + CARRIED[word(0u)]) * load_pressure_correction(here);
    return Flux(pressure, pressure, pressure);
}
