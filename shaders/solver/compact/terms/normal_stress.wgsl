// τ at the centres.
#import solver/compact/flux
#import solver/compact/points
#binds stress

fn normal_stress_flux(site: Site) -> Flux {
    return packed_from(load_stress_normal(point(0u)), load_stress_normal(point(1u)), load_stress_normal(point(2u)), load_stress_normal(point(3u)));
}
