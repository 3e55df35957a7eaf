// S12, S13 and S23 on their edges, and with VORTICITY ωz, ωy and ωx on the same ones.
#import engine/solver/components
#options VORTICITY
#binds along_x along_y along_z shears

fn run() {
    let one = Components(load_along_x_v(here), load_along_z_u(here), load_along_y_w(here));
    let other = Components(load_along_y_u(here), load_along_x_w(here), load_along_z_v(here));
    store_shears_strain(here, (one + other) * 0.5);
#if VORTICITY
    store_shears_spin(here, one - other);
#endif
}
