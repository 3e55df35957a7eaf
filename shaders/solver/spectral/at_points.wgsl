// The sum of the fluxes that are formed at the closure's points, in the order of `FLUX`.
#options TRACE
#needs total_flux

fn terms_here() -> mat2x4<real> {
    let flux = total_flux(here);
    let first = Quad(flux.normal.xy - flux.normal.z, flux.shear.xy);
#if TRACE
    return mat2x4(first, Quad(flux.shear.z, flux.normal.z, 0.0, 0.0));
#else
    return mat2x4(first, Quad(flux.shear.z, 0.0, 0.0, 0.0));
#endif
}
