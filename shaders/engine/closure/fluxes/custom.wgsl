// Hands a user's flux its inputs in the case's own units, and brings the result back to the solver's.
#import engine/closure/custom
#import engine/closure/mixing
#needs length_unit scalar_flux scalar_unit velocity_unit

fn custom_scalar_flux(cell: Cell, stress: Stress, scalar: Scalar) -> ScalarFlux {
    let speed = velocity_unit();
    let diffusivity = speed * length_unit();
    let unit = scalar_unit(scalar.index);
    let flux = scalar_flux(
        cell_in_case_units(cell),
        Stress(
            stress.tau * speed * speed,
            stress.eddy_viscosity * diffusivity,
            stress.stiffness * diffusivity,
            stress.note,
        ),
        Scalar(scalar.index, scalar.gradient * (unit / length_unit()), scalar.diffusivity * diffusivity),
    );
    return ScalarFlux(flux.q / (unit * speed), flux.stiffness / diffusivity);
}
