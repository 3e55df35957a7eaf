// The quads of the flow, as modes along x. The source holds the velocity and its derivatives along y and z.
#import gpu/fft/modes
#import gpu/fft/rows
#options VORTICITY
#binds source

fn take_velocity(slot: u32, j: u32) {
    let velocity = load_source_velocity(along(0u, j));
    poke_modes(slot, j, FourFields(velocity[0], velocity[1], velocity[2], along_x(velocity[0], j)));
}

fn take_strain(slot: u32, j: u32) {
    let at = along(0u, j);
    let xy = 0.5 * (load_source_du_dy(at) + along_x(load_source_v(at), j));
    let xz = 0.5 * (load_source_du_dz(at) + along_x(load_source_w(at), j));
    poke_modes(
        slot,
        j,
        FourFields(load_source_dv_dy(at), xy, xz, 0.5 * (load_source_dv_dz(at) + load_source_dw_dy(at))),
    );
}

#if VORTICITY
fn take_vorticity(slot: u32, j: u32) {
    let at = along(0u, j);
    let omega_y = load_source_du_dz(at) - along_x(load_source_w(at), j);
    let omega_z = along_x(load_source_v(at), j) - load_source_du_dy(at);
    poke_modes(slot, j, FourFields(load_source_dw_dy(at) - load_source_dv_dz(at), omega_y, omega_z, Quad()));
}
#endif
