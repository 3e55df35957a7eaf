// τ
#import solver/channel/flux
#binds stress

fn stress_flux(at: Site) -> Flux {
    return Flux(load_stress_normal(at).xyz, load_stress_shear(at).xyz);
}
