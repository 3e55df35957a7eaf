// Stores a gathered flux, for the kernel that sums all of them.
#import engine/solver/spectral/flux
#binds result

fn receive(flux: Flux) {
    store_result_flux(here, flux);
}

fn receive_scalar(index: u32, transport: Transport) {
    store_result_field(here, 3u + index, transport);
}
