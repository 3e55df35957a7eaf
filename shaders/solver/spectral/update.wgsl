// One stage for two modes. Both the velocity and the increment decay by the integrating factor.
#import gpu/maths
#import solver/settings
#import solver/spectral/flux
#import solver/williamson
#options SHIFTED
#binds increment state
#needs shift_across shift_along total_flux with_forces

fn run() {
    if is_inside(first_mode(here)) { receive(Flux()); }
}

fn receive(gathered: Flux) {
    let stage = word(0u);
    let k = wavevectors();
    let before = load_state_velocity(here);
    var transport = total_flux(Site(k, gathered));
#if SHIFTED
    let back = conjugate(times(shift_across(here), shift_along(here.z)));
    transport = Modes(times(transport[0], back), times(transport[1], back), times(transport[2], back));
#endif
    let rate = with_forces(Modes(-times_i(transport[0]), -times_i(transport[1]), -times_i(transport[2])), before);
    var increment = scaled(solenoidal(rate, k), kept());
    if stage > 0u { increment += load_increment_velocity(here) * CARRIED[stage]; }
    let dt = time_step();
    let decay = decay_minus_one(inner(k, k) * (viscosity() * dt * ELAPSED[stage]));
    var change = increment * (APPLIED[stage] * dt);
    // The small terms are summed first, which rounds less. The last removes the divergence that earlier rounding left.
    change += scaled(before + change, decay) - scaled(k, inner(k, before) * inverse_square(k) * (1.0 + decay));
    store_state_velocity(here, before + change);
    if stage < 2u { store_increment_velocity(here, increment + scaled(increment, decay)); }
}
