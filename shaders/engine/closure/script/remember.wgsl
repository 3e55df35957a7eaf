// Stores the values that a closure gives its own fields: their first ones with INITIAL, or else those after this step.
#import engine/closure/script/inputs
#options INITIAL
#binds formed
#needs VALUE_QUADS initial_memory length_unit next_memory packed_memory time_step velocity_unit

fn run() {
#if INITIAL
    let quads = packed_memory(initial_memory(cell_here()));
#else
    let quads = packed_memory(next_memory(cell_here(), time_step() * length_unit() / velocity_unit()));
#endif
    #unroll VALUE_QUADS
        store_formed_field(here, tile, quads[tile]);
    #endunroll
}
