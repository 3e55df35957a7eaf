// Copies an array, quad by quad.
#binds result source

fn run() {
    store_result(here, load_source(here));
}
