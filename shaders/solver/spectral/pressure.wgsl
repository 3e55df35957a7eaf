// p = −k_i k_j T_ij / k², with a mean of zero.
#import solver/spectral/flux
#binds result
#needs total_flux

fn run() {
    if !is_inside(first_mode(here)) { return; }
    let k = wavevectors();
    let flux = total_flux(k);
    let pressure = -(inner(k, flux_along(k, flux)) + inner(k, k) * flux.zz) * inverse_square(k);
    store_result(here, pressure * kept());
}
