// τ
#import solver/spectral/flux
#options TRACE
#binds subgrid

fn stress_flux(k: Site) -> Flux {
    var flux = Flux(load_subgrid_normal(here), load_subgrid_shear(here), Quad());
#if TRACE
    flux.zz = load_subgrid_zz(here);
#endif
    return flux;
}
