// The last pressure, so that the projection need only correct it.
#import engine/solver/compact/flux
#binds pressure

fn guess_flux(site: Site) -> Flux {
    // The last correction never reached the increment, whose carried part therefore still needs it.
    let pressure = load_pressure_guess(site.at) + (1.0 + line_settings.carried) * load_pressure_correction(site.at);
    return select(Flux(), pressure, is_normal());
}
