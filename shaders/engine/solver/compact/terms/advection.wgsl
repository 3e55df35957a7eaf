// u u. The skew-symmetric form takes half of it here, and the rest as ½ u·∇u.
#import engine/solver/compact/flux
#options SKEW

fn advection_flux(site: Site) -> Flux {
#if SKEW
    return each_product(site.u_a * 0.5, site.u_b);
#else
    return each_product(site.u_a, site.u_b);
#endif
}
