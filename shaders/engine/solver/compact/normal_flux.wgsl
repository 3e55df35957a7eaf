// Replaces ∂u_a/∂x_a at the centres by the flux T_aa.
#import engine/solver/compact/flux
#import engine/solver/settings
#options SKEW
#binds along_x along_y along_z convective
#needs INVERSE_SPACING total_flux

fn run() {
    let velocity = Components(load_along_x_centred(here), load_along_y_centred(here), load_along_z_centred(here));
    let slopes = Components(load_along_x_u(here), load_along_y_v(here), load_along_z_w(here));
    let flux = total_flux(Site(velocity, velocity, slopes * 2.0));
    store_along_x_u(here, flux[0]);
    store_along_y_v(here, flux[1]);
    store_along_z_w(here, flux[2]);
#if SKEW
    let convective = each_product(velocity * 0.5, slopes);
    store_convective_x_u(here, convective[0]);
    store_convective_y_v(here, convective[1]);
    store_convective_z_w(here, convective[2]);
#endif
    if word(0u) == 0u {
        note_peaks(ADVECTION, Components(abs(velocity[0]), abs(velocity[1]), abs(velocity[2])) * INVERSE_SPACING);
        note_peaks(STREAM, each_product(velocity, velocity) * (INVERSE_SPACING * INVERSE_SPACING));
        report_limits();
        note_peaks(DIVERGENCE, slopes * Vector(1.0));
        report_peak(DIVERGENCE);
    }
}
