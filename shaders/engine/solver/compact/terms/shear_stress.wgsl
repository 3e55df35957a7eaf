// τ on the edges.
#import engine/solver/compact/flux
#binds stress

fn shear_stress_flux(site: Site) -> Flux {
    return load_stress_shear(here);
}
