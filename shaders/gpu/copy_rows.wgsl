// Moves the rows from word 0 up to word 1 between a slab and a window that holds them for all planes.
#options GATHER
#binds slab window

fn run() {
    let in_slab = here + vec3u(0u, word(0u), 0u);
    if in_slab.y >= word(1u) { return; }
#if GATHER
    store_window_field(here, field, load_slab_field(in_slab, field));
#else
    store_slab_field(in_slab, field, load_window_field(here, field));
#endif
}
