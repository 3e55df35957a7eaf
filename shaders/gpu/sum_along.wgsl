#binds terms total
#needs AXIS COUNT SCALE

fn run() {
    var sum = Quad();
    for (var index = 0u; index < COUNT; index++) { sum += load_terms_field(along(AXIS, index), field); }
    store_total_field(here, field, sum * SCALE);
}
