// Copies the field `field` of an array, quad by quad.
#binds result source

fn run() {
    store_result_field(here, field, load_source_field(here, field));
}
