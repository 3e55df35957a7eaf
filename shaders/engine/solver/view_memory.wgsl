// Copies the quads of a closure's own fields into a view.
#binds memory view
#needs FIRST_OF_MEMORY

fn run() {
    store_view_field(here, FIRST_OF_MEMORY + field, load_memory_field(here, field));
}
