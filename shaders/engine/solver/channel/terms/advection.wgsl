// ½ u u and ½ uθ, which are the half of the skew-symmetric form that is a flux.
#import engine/closure/flow
#import engine/solver/fourier/flux

fn advection_flux(at: Site) -> Flux {
    let velocity = velocity_at(at);
    return Flux(0.5 * velocity * velocity, 0.5 * velocity.xxy * velocity.yzz);
}

fn advection_transport(site: ScalarSite) -> Transport {
    return velocity_at(here) * (0.5 * site.value);
}
