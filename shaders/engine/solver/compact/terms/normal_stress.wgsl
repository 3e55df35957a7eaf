// τ at the centres.
#import engine/solver/compact/flux
#binds stress

fn normal_stress_flux(site: Site) -> Flux {
    return load_stress_normal(here);
}
