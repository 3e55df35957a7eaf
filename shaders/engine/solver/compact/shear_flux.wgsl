// Replaces ∂u_b/∂x_a and ∂u_a/∂x_b on the edge of the axes a < b by the flux T_ab.
#import engine/solver/compact/flux
#options SKEW
#binds along_x along_y along_z convective edges
#needs total_flux

fn run() {
    let u_a = Components(load_edges_u_xy(here), load_edges_u_xz(here), load_edges_v_yz(here));
    let u_b = Components(load_edges_v_xy(here), load_edges_w_xz(here), load_edges_w_yz(here));
    let along_a = Components(load_along_x_v(here), load_along_x_w(here), load_along_y_w(here));
    let along_b = Components(load_along_y_u(here), load_along_z_u(here), load_along_z_v(here));
    let flux = total_flux(Site(u_a, u_b, along_a + along_b));
    store_along_x_v(here, flux[0]);
    store_along_y_u(here, flux[0]);
    store_along_x_w(here, flux[1]);
    store_along_z_u(here, flux[1]);
    store_along_y_w(here, flux[2]);
    store_along_z_v(here, flux[2]);
#if SKEW
    let carried_along_a = each_product(u_a * 0.5, along_a);
    let carried_along_b = each_product(u_b * 0.5, along_b);
    store_convective_x_v(here, carried_along_a[0]);
    store_convective_x_w(here, carried_along_a[1]);
    store_convective_y_w(here, carried_along_a[2]);
    store_convective_y_u(here, carried_along_b[0]);
    store_convective_z_u(here, carried_along_b[1]);
    store_convective_z_v(here, carried_along_b[2]);
#endif
}
