// τ and q, from the closure's formulas.
#import engine/closure/tensor
#import engine/solver/fourier/flux
#options SCALARS
#needs stress_here subgrid_flux

fn stress_flux(at: Site) -> Flux {
    let tau = stress_here().tau;
    return Flux(normal_part(tau), shear_part(tau));
}

#if SCALARS
fn stress_transport(site: ScalarSite) -> Transport {
    return subgrid_flux(site.index, site.slope);
}
#endif
