// A closure's own fields at `here` within a step, and the terms that it gives them. Word 1 is the stage.
#import engine/closure/memory/fields
#import engine/closure/script/interface
#import engine/solver/settings
#options KEEPS_RATES TRANSPORTS
#binds own_fields
#needs BETWEEN_STEPS DIFFUSION_WEIGHT SINK_WEIGHT STAGE_SHARES STAGE_TIMES VALUE_QUADS

var<private> recalled: array<Quad, VALUE_QUADS>;

// The fields advance only at the end of a step. In its later stages a transported one is predicted from its terms so
// far, which makes those of second order in time.
fn recall() -> array<Quad, VALUE_QUADS> {
    #unroll VALUE_QUADS
        recalled[tile] = load_own_fields_field(here, tile);
#if TRANSPORTS
        if word(1u) != 0u && word(1u) != BETWEEN_STEPS {
            let predicted = relaxed(recalled[tile], rates_at(here, tile), STAGE_TIMES[word(1u)] * time_step());
            recalled[tile] = select(recalled[tile], predicted, are_transported(tile));
        }
#endif
    #endunroll
    return recalled;
}

#if KEEPS_RATES
// Joins a field's source and sink to their means over the stages, with the solver's own weights. So the field gains
// just what the resolved flow loses. The diffusivity stays that of the first stage, for which the step is chosen.
fn keep_rates(lane: u32, terms: Transport) {
    let stage = word(1u);
    if stage == BETWEEN_STEPS { return; }
    // A negative sink is a source.
    let source = terms.source - min(terms.sink, 0.0) * recalled[lane / 4u][lane % 4u];
    let time_unit = length_unit() / velocity_unit();
    var rates = Quad(
        source * time_unit,
        max(terms.sink, 0.0) * time_unit,
        max(terms.diffusivity, 0.0) / (velocity_unit() * length_unit()),
        0.0,
    );
    note_peak(DIFFUSION, max(rates.z * DIFFUSION_WEIGHT, rates.y * SINK_WEIGHT));
    if stage > 0u {
        let so_far = load_own_fields_field(here, VALUE_QUADS + lane);
        rates = Quad(so_far.xy + (rates.xy - so_far.xy) * STAGE_SHARES[stage], so_far.zw);
    }
    store_own_fields_field(here, VALUE_QUADS + lane, rates);
}
#endif
