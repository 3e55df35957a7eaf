// Evaluates a staged closure, and stores its stress and its fluxes in the device's units for `stored.wgsl`.
#import engine/closure/scalar
#import engine/closure/script/inputs
#options DIAGNOSTICS OWN_FLUX TRANSPORTS
#binds formed
#needs BETWEEN_STEPS SCALAR_COUNT closure diffusivity keep_all_rates length_unit report_limits scalar_flux scalar_unit
#needs keep_diagnostics velocity_unit

fn run() {
    let cell = cell_here();
    let stress = closure(cell);
    let speed = velocity_unit();
    let viscosity_unit = speed * length_unit();
    let tau = stress.tau * (1.0 / speed) * (1.0 / speed);
    // All is worked out before the first store, after which each setting would have to be loaded again.
#if OWN_FLUX
    var fluxes: array<Quad, SCALAR_COUNT>;
    #unroll SCALAR_COUNT
        let flux = scalar_flux(cell, stress, Scalar(tile, scalar_gradient(tile), diffusivity(tile) * viscosity_unit));
        fluxes[tile] = Quad(flux.q / (scalar_unit(tile) * speed), flux.stiffness / viscosity_unit);
    #endunroll
#endif
#if TRANSPORTS
    keep_all_rates(cell, stress);
#endif
    store_formed_field(here, 0u, Quad(normal_part(tau), stress.eddy_viscosity / viscosity_unit));
    store_formed_field(here, 1u, Quad(shear_part(tau), stress.stiffness / viscosity_unit));
#if OWN_FLUX
    #unroll SCALAR_COUNT
        store_formed_field(here, 2u + tile, fluxes[tile]);
    #endunroll
#endif
#if TRANSPORTS
    report_limits();
#endif
#if DIAGNOSTICS
    // Nothing measures the later stages.
    if word(1u) == 0u || word(1u) == BETWEEN_STEPS {
        keep_diagnostics();
    }
#endif
}
