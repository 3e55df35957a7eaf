// q = 0, for a scalar without a subgrid flux.
#import engine/closure/mixing

fn none_scalar_flux(cell: Cell, stress: Stress, scalar: Scalar) -> ScalarFlux {
    return ScalarFlux();
}
