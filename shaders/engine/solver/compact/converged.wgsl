// Ends the solve, or asks for another iteration. Word 0 counts those done, and word 1 those queued.
#import gpu/maths
#import engine/solver/settings
#binds clocks gates settings
#needs ITERATING TOLERANCE

fn run() {
    // These come first, so that they are in flight together.
    let clock = clocks[member];
    let open = gates[member];
    let gradient_square = settings[member].gradient_square;
    let residual = ratio(real(bitcast<f32>(take_limit(RESIDUAL))), sqrt(gradient_square));
    let missed = residual > TOLERANCE;
    if missed && word(0u) < word(1u) {
        gates[member] = open | ITERATING;
        return;
    }
    gates[member] = open & ~ITERATING;
    clocks[member].iterations = max(clock.iterations, word(0u));
    clocks[member].residual = max(clock.residual, f32(residual));
    clocks[member].worst_residual = max(clock.worst_residual, f32(residual));
    clocks[member].misses = clock.misses + u32(missed);
}
