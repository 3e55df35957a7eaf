// The subgrid stress τ and the scalars' subgrid fluxes q, from their modes.
#import engine/solver/spectral/flux
#options GATHERS KEPT_STRESS TRACE
#binds subgrid
#needs KEPT_WEIGHTS

// A stress that the first stage has kept has a weight in each. Word 0 is the stage.
fn stress_weight() -> real {
#if KEPT_STRESS
    return KEPT_WEIGHTS[word(0u)];
#else
    return 1.0;
#endif
}

fn stress_flux(site: Site) -> Flux {
#if GATHERS
    var flux = load_subgrid_flux(here);
#else
    var flux = flux_along(site.k, load_subgrid_normal(here), load_subgrid_shear(here));
#endif
#if TRACE
    flux += scaled(site.k, load_subgrid_zz(here));
#endif
    return flux * stress_weight();
}

fn stress_transport(site: ScalarSite) -> Transport {
#if GATHERS
    return load_subgrid_field(here, 3u + site.index) * stress_weight();
#else
    let first = flux_field(site.index);
    let transport = load_subgrid_field(here, first) + site.k[2] * load_subgrid_field(here, first + 1u);
    return transport * stress_weight();
#endif
}
