// q = −(ν_e/Pr_t) g
#import engine/closure/mixing
#needs flux_factor

fn eddy_scalar_flux(cell: Cell, stress: Stress, scalar: Scalar) -> ScalarFlux {
    return linear(eddy_flux(scalar, stress.eddy_viscosity * flux_factor(scalar.index)));
}
