// u u and uθ, with the subgrid parts if those were formed at the same points, and under the explicit Gaussian filter if
// there is one.
#import gpu/maths
#import engine/solver/spectral/flux
#options FILTERED GATHERS TRACE
#binds advective
#needs FILTER

// exp(−Σ k_i² Δ_i²/24)
fn filter_gain(k: Modes) -> Quad {
#if FILTERED
    let phases = Modes(k[0] * FILTER.x, k[1] * FILTER.y, k[2] * FILTER.z);
    return 1.0 + decay_minus_one(inner(phases, phases) / 24.0);
#else
    return Quad(1.0);
#endif
}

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
    return scaled(flux, filter_gain(k));
}

fn advection_transport(site: ScalarSite) -> Transport {
#if GATHERS
    return site.gathered * filter_gain(site.k);
#else
    let first = flux_field(site.index);
    let transport = load_advective_field(here, first) + site.k[2] * load_advective_field(here, first + 1u);
    return transport * filter_gain(site.k);
#endif
}
