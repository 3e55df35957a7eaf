// The subgrid stress τ and the scalars' subgrid fluxes q, from their modes.
#import engine/solver/spectral/flux
#options GATHERS KEPT_STRESS TRACE UNMOVED
#binds subgrid
#needs KEPT_WEIGHTS shift_across shift_along

// A stress that the first stage has kept has a weight in each. Word 0 is the stage.
fn stress_weight() -> real {
#if KEPT_STRESS
    return KEPT_WEIGHTS[word(0u)];
#else
    return 1.0;
#endif
}

// The sum of the terms is shifted back as a whole. So a stress from points that have not moved is first shifted too.
fn weighted(modes: Quad) -> Quad {
#if UNMOVED
    return times(modes, times(shift_across(here), shift_along(here.z))) * stress_weight();
#else
    return modes * stress_weight();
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
    return Flux(weighted(flux[0]), weighted(flux[1]), weighted(flux[2]));
}

fn stress_transport(site: ScalarSite) -> Transport {
#if GATHERS
    return weighted(load_subgrid_field(here, 3u + site.index));
#else
    let first = flux_field(site.index);
    let transport = load_subgrid_field(here, first) + site.k[2] * load_subgrid_field(here, first + 1u);
    return weighted(transport);
#endif
}
