// τ, from the closure's formula.
#import closure/tensor
#import solver/fourier/flux
#needs stress_here

fn stress_flux(at: Site) -> Flux {
    let tau = stress_here().tau;
    return Flux(normal_part(tau), shear_part(tau));
}
