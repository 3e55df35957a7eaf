// Adds a sample, weighted by dt, to the current batch. When all batches are full, pairs merge.
// The slot after the last batch holds the rounding error of Kahan's summation.
#import engine/solver/settings
#options F64 SAMPLE
#binds clocks sample sums
#needs BATCHES

// Word 0 is zero, which no compiler can know, so fast math cannot cancel the compensation.
fn opaque(value: Quad) -> Quad {
#if F64
    return value;
#else
    return bitcast<vec4f>(bitcast<vec4u>(value) ^ vec4u(word(0u)));
#endif
}

fn run() {
    let first = field * (BATCHES + 1u);
    let earlier = clocks[member].samples - 1u;
    // The batches are all full whenever the count of samples has doubled.
    if earlier >= BATCHES && countOneBits(earlier) == 1u {
        for (var batch = 0u; batch < BATCHES / 2u; batch++) {
            store_sums_field(
                here,
                first + batch,
                load_sums_field(here, first + 2u * batch) + load_sums_field(here, first + 2u * batch + 1u),
            );
        }
        for (var batch = BATCHES / 2u; batch < BATCHES; batch++) {
            store_sums_field(here, first + batch, Quad());
        }
    }
    // Each merge has doubled the samples that a batch takes.
    let slot = first + (earlier >> firstLeadingBit(max(2u * earlier / BATCHES, 1u)));
#if SAMPLE
    let value = load_sample_field(here, field);
#else
    let value = Quad(1.0);
#endif
    let term = opaque(value * time_step() - load_sums_field(here, first + BATCHES));
    let before = load_sums_field(here, slot);
    let after = opaque(before + term);
    store_sums_field(here, slot, after);
    store_sums_field(here, first + BATCHES, opaque(after - before) - term);
}
