// q = −(γΔ/2) τ g/√K, where τ = K (I − e eᵀ): Pullin (2000). Δ is that of the closure.
#import engine/closure/mixing
#options SPIRAL
#needs flux_factor

fn vortex_scalar_flux(cell: Cell, stress: Stress, scalar: Scalar) -> ScalarFlux {
#if SPIRAL
    let length = 0.5 * flux_factor(scalar.index) * cell.width;
#else
    let length = 0.5 * flux_factor(scalar.index) * cell.spacing.z;
#endif
    let speed = sqrt(max(0.5 * trace(stress.tau), 0.0));
    return linear(ScalarFlux(stress.tau * scalar.gradient * -ratio(length, speed), length * speed));
}
