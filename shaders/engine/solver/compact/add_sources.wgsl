// Adds the source of the scalar `field` to its increment.
#binds increment sources
#needs FIRST_SCALAR

fn run() {
    let place = FIRST_SCALAR + field;
    store_increment_field(here, place, load_increment_field(here, place) + load_sources_field(here, field));
}
