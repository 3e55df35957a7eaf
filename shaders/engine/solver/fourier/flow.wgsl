// The last pass to the flow at points.
#import engine/solver/fourier/flow_modes
#options VORTICITY
#binds flow

fn give_velocity(x: u32, value: Quad) {
    store_flow_velocity(along(0u, x), value);
}

fn give_strain(x: u32, value: Quad) {
    store_flow_strain(along(0u, x), value);
}

#if VORTICITY
fn give_vorticity(x: u32, value: Quad) {
    store_flow_vorticity(along(0u, x), value);
}
#endif
