// Stores all that the test filters are to act on.
#import engine/closure/script/inputs
#options BUOYANCY_GRADIENT TEST_VORTICITY
#binds flow formed
#needs TEST_BUOYANCY_QUAD keep_for_filters

// Stores the flow from this field on, as `test_cell` reads it.
fn store_test_flow(cell: Cell, first: u32) {
    store_formed_field(here, first, load_flow_velocity(here));
    store_formed_field(here, first + 1u, load_flow_strain(here));
#if TEST_VORTICITY
    store_formed_field(here, first + 2u, Quad(vorticity_at(here), 0.0));
#endif
#if BUOYANCY_GRADIENT
    store_formed_field(here, first + TEST_BUOYANCY_QUAD, Quad(cell.buoyancy_gradient, 0.0));
#endif
}

fn run() {
    keep_for_filters(cell_here());
}
