// The operator is real, so the two fields in each complex number never need separating.
#binds gains result source
#needs AXIS peek poke

fn wanted() -> bool {
    return true;
}

fn take(i: u32) {
    poke(i, load_source_field(along(AXIS, i), field));
}

fn weigh(i: u32) {
    let gain = gains_at(i);
    poke(i, peek(i) * gain.x + times_i(peek(i)) * gain.y);
}

fn give(i: u32) {
    store_result_field(along(AXIS, i), field, peek(i));
}
