// Adds the pressure of a projection's potential φ to the stage's correction: δp += φ/(B dt). Word 0 is the stage, and
// word 1 the iteration. In the first, the correction of the stage before joins the guess.
#import engine/solver/settings
#import engine/solver/williamson
#binds potential pressure

fn run() {
    let is_first = word(1u) == 1u;
    let guess = load_pressure_guess(here);
    let correction = load_pressure_correction(here);
    let change = load_potential(here) / (APPLIED[word(0u)] * time_step());
    store_pressure_guess(here, select(guess, guess + correction, is_first));
    store_pressure_correction(here, select(correction, Quad(), is_first) + change);
}
