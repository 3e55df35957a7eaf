// u u, or u θ. The skew-symmetric form takes half of it here, and the rest in `convection.wgsl`.
#import engine/solver/compact/flux
#options SKEW

fn advection_flux(site: Site) -> Flux {
#if SKEW
    return 0.5 * (carrier_at(site.at) * carried_at(site.at));
#else
    return carrier_at(site.at) * carried_at(site.at);
#endif
}
