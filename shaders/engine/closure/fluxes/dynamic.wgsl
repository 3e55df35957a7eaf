// q = −C Δ² |S| g, with the diffusivity that `engine/closure/germano_flux.wgsl` has stored.
#import engine/closure/mixing
#binds scalars

fn dynamic_scalar_flux(cell: Cell, stress: Stress, scalar: Scalar) -> ScalarFlux {
    return linear(eddy_flux(scalar, load_scalars_diffusivities(here)[scalar.index]));
}
