// Multiplies each mode along AXIS by its complex gain.
// The operator is real, so the two fields in each complex number never need separating.
#binds gains result source
#needs AXIS

fn wanted() -> bool {
    return true;
}

fn take(i: u32) -> Quad {
    return load_source_field(along(AXIS, i), field);
}

fn weigh(i: u32, value: Quad) -> Quad {
    let gain = gains_at(i);
    return value * gain.x + times_i(value) * gain.y;
}

fn give(i: u32, value: Quad) {
    store_result_field(along(AXIS, i), field, value);
}
