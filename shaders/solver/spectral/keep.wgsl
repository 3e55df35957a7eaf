// Stores a gathered flux, for the kernel that sums all of them.
#import solver/spectral/flux
#binds result

fn receive(flux: Flux) {
    store_result_flux(here, flux);
}
