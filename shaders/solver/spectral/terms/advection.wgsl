// u u, with the stress if that was formed at the same points, and under the explicit Gaussian filter if there is one.
#import gpu/maths
#import solver/spectral/flux
#options FILTERED GATHERS TRACE
#binds advective
#needs FILTER

fn advection_flux(site: Site) -> Flux {
    let k = site.k;
#if GATHERS
    var flux = site.gathered;
#else
    var flux = flux_along(k, load_advective_normal(here), load_advective_shear(here));
#endif
#if TRACE
    flux += scaled(k, load_advective_zz(here));
#endif
#if FILTERED
    let phases = Modes(k[0] * FILTER.x, k[1] * FILTER.y, k[2] * FILTER.z);
    flux = scaled(flux, 1.0 + decay_minus_one(inner(phases, phases) / 24.0));
#endif
    return flux;
}
