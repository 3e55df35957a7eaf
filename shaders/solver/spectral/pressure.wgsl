// p = −k_i k_j T_ij / k², with a mean of zero.
#import solver/spectral/flux
#binds result
#needs total_flux

fn run() {
    if !is_inside(first_mode(here)) { return; }
    let k = wavevectors();
    store_result(here, -inner(k, total_flux(Site(k, Flux()))) * inverse_square(k) * kept());
}
