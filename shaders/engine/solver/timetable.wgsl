// Sets the time of each stage and of the step's end, and with WALLS what the scalars' walls have at those times.
// Word 0 is 1 once the step has been chosen. Until then all of them are the present.
#import engine/solver/formulas
#import engine/solver/ticks
#options WALLS
#binds clocks settings
#needs SCALAR_COUNT STAGE_SHARES wall_formula

fn run() {
    let span = settings[member].leg_span;
    let has_chosen = word(0u) == 1u;
    let present = settings[member].leg_end - share_of_leg(clocks[member].remaining) * span;
    let start = select(present, settings[member].stage_times[0], has_chosen);
    let step = select(real(0.0), share_of_leg(clocks[member].last_step) * span, has_chosen);
    for (var moment = 0u; moment < 4u; moment++) {
        let time = select(start + Quad(STAGE_SHARES, 1.0)[moment] * step, present, moment == 3u);
        settings[member].stage_times[moment] = time;
#if WALLS
        for (var slot = 0u; slot < 2u * SCALAR_COUNT; slot++) {
            let index = slot / 2u;
            let end = slot % 2u;
            let given = wall_formula(slot, Quad(0.0, 0.0, 0.0, time)) - settings[member].wall_origins[index][end];
            settings[member].wall_givens[moment][index][end] = given * settings[member].wall_scales[index][end];
        }
#endif
    }
}
