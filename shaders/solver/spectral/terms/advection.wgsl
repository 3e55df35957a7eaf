// u u, under the explicit Gaussian filter if there is one.
#import gpu/maths
#import solver/spectral/flux
#options FILTERED TRACE
#binds advective
#needs FILTER

fn advection_flux(k: Site) -> Flux {
    var flux = Flux(load_advective_normal(here), load_advective_shear(here), Quad());
#if TRACE
    flux.zz = load_advective_zz(here);
#endif
#if FILTERED
    let phases = Modes(k[0] * FILTER.x, k[1] * FILTER.y, k[2] * FILTER.z);
    let gain = 1.0 + decay_minus_one(inner(phases, phases) / 24.0);
    flux = Flux(mat2x4(flux.normal[0] * gain, flux.normal[1] * gain), scaled(flux.shear, gain), flux.zz * gain);
#endif
    return flux;
}
