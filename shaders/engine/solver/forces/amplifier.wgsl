// Takes the sums (u·u, u) of the velocity that a forcing amplifies. With HOLDS_ENERGY it chooses each step's power, as
// the rate at which the last steps lost energy, plus that which brings the energy back within a few. Word 0 is the
// stage.
#import engine/solver/settings
#options BAND_IS_KNOWN HOLDS_ENERGY REMEMBER
#binds memory settings totals
#needs RELAXATION STRAIN_LANE SUBGRID_LANE

#if HOLDS_ENERGY
fn measured(lane: u32) -> real {
    return load_totals_field(vec3u(), lane / 4u)[lane % 4u];
}

fn choose_power(square: real) {
    // The last step's power, energy, duration and loss.
    let last = load_memory(vec3u());
    let rate = sqrt(square) / RELAXATION;
    var loss = viscosity() * measured(STRAIN_LANE) + measured(SUBGRID_LANE);
    // A short step shows the loss only through round-off, and so counts for less.
    if last.z > 0.0 {
        loss = last.w + (last.x - (0.5 * square - last.y) / last.z - last.w) * min(2.0 * rate * last.z, 1.0);
    }
    settings[member].loss = loss;
    settings[member].energy = 0.5 * square;
    settings[member].drive =
        loss + rate * clamp(settings[member].held_energy - 0.5 * square, -0.1 * square, 0.1 * square);
}
#endif

fn receive(sum: Quad) {
    // The mean flow is not amplified, so its square is taken out.
    let square = sum.x - dot(sum.yzw, sum.yzw);
#if BAND_IS_KNOWN
#else
    settings[member].band_square = square;
#endif
#if HOLDS_ENERGY
    if word(0u) == 0u {
        choose_power(square);
    }
#endif
    settings[member].power = select(real(0.0), drive(), settings[member].band_square > 0.0);
}

#if REMEMBER
fn run() {
    store_memory(vec3u(), Quad(drive(), settings[member].energy, time_step(), settings[member].loss));
}
#endif
