// Sets a closure's fields to those of `source`, or with CLEARS to zero.
#options CLEARS
#binds result source

fn run() {
#if CLEARS
    store_result_field(here, field, Quad());
#else
    store_result_field(here, field, load_source_field(here, field));
#endif
}
