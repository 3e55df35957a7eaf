// τ at the centres.
#import solver/compact/flux
#binds stress

fn normal_stress_flux(site: Site) -> Flux {
    return load_stress_normal(here);
}
