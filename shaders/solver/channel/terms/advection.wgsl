// ½ u u, which is the half of the skew-symmetric form that is a flux.
#import closure/flow
#import solver/fourier/flux

fn advection_flux(at: Site) -> Flux {
    let v = velocity_at(at);
    return Flux(0.5 * v * v, 0.5 * v.xxy * v.yzz);
}
