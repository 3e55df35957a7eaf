// p = −(k_i k_j T_ij + i k·f) / k², where f is the sum of the local forces, with a mean of zero.
#import engine/solver/spectral/flux
#binds result state
#needs total_flux with_forces

fn run() {
    if !is_inside(first_mode(here)) { return; }
    let k = wavevectors();
    let force = with_forces(Modes(), load_state_velocity(here));
    store_result(
        here,
        -(inner(k, total_flux(Site(k, Flux()))) + times_i(inner(k, force))) * inverse_square(k) * kept(),
    );
}
