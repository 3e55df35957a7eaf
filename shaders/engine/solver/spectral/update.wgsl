// One stage for two modes. Both the velocity and the increment decay by the integrating factor.
#import gpu/maths
#import engine/solver/settings
#import engine/solver/spectral/flux
#import engine/solver/williamson
#options BUOYANT SCALARS SHIFTED SOURCES
#binds increment sources state
#needs FIRST_SCALAR SCALAR_COUNT shift_across shift_along total_flux total_transport with_forces

fn run() {
    if !is_inside(first_mode(here)) { return; }
#if SCALARS
    for (var index = 0u; index < SCALAR_COUNT; index++) {
        receive_scalar(index, Quad());
    }
#endif
    receive(Flux());
}

#if BUOYANT
fn lift_here() -> Quad {
    return load_increment_lift(here);
}
#endif

#if SHIFTED
// Undoes the shift of the grid on which the products were formed.
fn shifted_back(modes: Quad) -> Quad {
    return times(modes, conjugate(times(shift_across(here), shift_along(here.z))));
}
#else
fn shifted_back(modes: Quad) -> Quad {
    return modes;
}
#endif

#if SCALARS
// ∂θ/∂t = −∇·(uθ + q) − α·u + s + D∇²θ. It comes before the velocity's own update.
fn receive_scalar(index: u32, gathered: Transport) {
    let stage = word(0u);
    let k = wavevectors();
    let place = FIRST_SCALAR + index;
    let transport = shifted_back(total_transport(ScalarSite(k, index, gathered)));
    var increment = (-times_i(transport) - load_state_velocity(here) * mean_gradient(index)) * kept();
#if SOURCES
    increment += load_sources_field(here, index) * kept();
#endif
    if stage > 0u {
        increment += load_increment_field(here, place) * CARRIED[stage];
    }
    let decay = decay_minus_one(inner(k, k) * (diffusivity(index) * time_step() * ELAPSED[stage]));
    let before = load_state_field(here, place);
    let change = increment * (APPLIED[stage] * time_step());
    store_state_field(here, place, before + (change + (before + change) * decay));
    if stage < 2u {
        store_increment_field(here, place, increment + increment * decay);
    }
}
#endif

// ∂u/∂t = −∇·T + f − ∇p + ν∇²u, where the projection stands for the pressure.
fn receive(gathered: Flux) {
    let stage = word(0u);
    let k = wavevectors();
    let before = load_state_velocity(here);
    let flux = total_flux(Site(k, gathered));
    let transport = Modes(shifted_back(flux[0]), shifted_back(flux[1]), shifted_back(flux[2]));
    let rate = with_forces(Modes(-times_i(transport[0]), -times_i(transport[1]), -times_i(transport[2])), before);
    var increment = scaled(solenoidal(rate, k), kept());
    if stage > 0u {
        increment += load_increment_velocity(here) * CARRIED[stage];
    }

    let dt = time_step();
    let decay = decay_minus_one(inner(k, k) * (viscosity() * dt * ELAPSED[stage]));
    var change = increment * (APPLIED[stage] * dt);
    // The small terms are summed first, which rounds less. The last removes the divergence that earlier rounding left.
    change += scaled(before + change, decay) - scaled(k, inner(k, before) * inverse_square(k) * (1.0 + decay));
    store_state_velocity(here, before + change);
    if stage < 2u {
        store_increment_velocity(here, increment + scaled(increment, decay));
    }
}
