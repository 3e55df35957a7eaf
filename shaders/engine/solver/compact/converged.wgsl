// Ends the solve, or asks for another iteration. Word 0 counts those done, and word 1 those queued.
#import gpu/maths
#import engine/solver/settings
#binds clocks gates settings
#needs ITERATING TOLERANCE

fn run() {
    let residual = ratio(real(bitcast<f32>(take_limit(RESIDUAL))), sqrt(settings[member].gradient_square));
    let missed = residual > TOLERANCE;
    if missed && word(0u) < word(1u) {
        gates[member] |= ITERATING;
        return;
    }
    gates[member] &= ~ITERATING;
    clocks[member].iterations = max(clocks[member].iterations, word(0u));
    clocks[member].residual = max(clocks[member].residual, f32(residual));
    clocks[member].worst_residual = max(clocks[member].worst_residual, f32(residual));
    clocks[member].misses += u32(missed);
}
