// The subgrid stress τ and the scalars' subgrid fluxes q, from their modes.
#import engine/solver/spectral/flux
#options GATHERS TRACE
#binds subgrid

fn stress_flux(site: Site) -> Flux {
#if GATHERS
    var flux = load_subgrid_flux(here);
#else
    var flux = flux_along(site.k, load_subgrid_normal(here), load_subgrid_shear(here));
#endif
#if TRACE
    flux += scaled(site.k, load_subgrid_zz(here));
#endif
    return flux;
}

fn stress_transport(site: ScalarSite) -> Transport {
#if GATHERS
    return load_subgrid_field(here, 3u + site.index);
#else
    let first = flux_field(site.index);
    return load_subgrid_field(here, first) + site.k[2] * load_subgrid_field(here, first + 1u);
#endif
}
