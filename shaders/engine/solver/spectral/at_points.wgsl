// The sum of the fluxes that are formed at the closure's points, in the order of `FLUX`.
#import engine/solver/fourier/flux
#options SCALARS TRACE
#needs total_flux total_transport

fn terms_here() -> mat2x4<real> {
    let flux = total_flux(here);
    let first = Quad(flux.normal.xy - flux.normal.z, flux.shear.xy);
#if TRACE
    return mat2x4(first, Quad(flux.shear.z, flux.normal.z, 0.0, 0.0));
#else
    return mat2x4(first, Quad(flux.shear.z, 0.0, 0.0, 0.0));
#endif
}

#if SCALARS
fn scalar_terms_here(index: u32, scalar: Quad) -> Quad {
    return Quad(total_transport(ScalarSite(index, scalar.x, scalar.yzw)), 0.0);
}
#endif
