// Adds the rate at which a flux feeds the two modes at `here`, times the weights for advection and for the closure. The
// first of several such kernels has word 1 set.
#import engine/solver/spectral/flux
#options SHIFTED
#binds state transfers
#needs WEIGHTS shift_across shift_along total_flux

fn run() {
    var rates = Quad();
    if is_inside(first_mode(here)) {
        var velocity = load_state_velocity(here);
#if SHIFTED
        let shift = times(shift_across(here), shift_along(here.z));
        velocity = Modes(times(velocity[0], shift), times(velocity[1], shift), times(velocity[2], shift));
#endif
        let flux = total_flux(Site(wavevectors(), Flux()));
        let parts = -inner(velocity, Modes(times_i(flux[0]), times_i(flux[1]), times_i(flux[2])));
        rates = (parts.xxzz + parts.yyww) * WEIGHTS.xyxy;
    }
    store_transfers(here, rates + select(load_transfers(here), Quad(), word(1u) == 1u));
}
