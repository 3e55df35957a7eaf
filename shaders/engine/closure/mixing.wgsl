// The subgrid flux of a scalar at `here`, once `stress_here` has been called there.
#import engine/closure/evaluate
#import engine/closure/scalar
#binds planes
#needs diffusivity flux_of mean_gradient note_mixing

// A diffusivity that the scalar does not change is half as stiff as an eddy viscosity, which grows with the strain.
fn linear(flux: ScalarFlux) -> ScalarFlux {
    return ScalarFlux(flux.q, 0.5 * flux.stiffness);
}

// `slope` is the gradient without the mean one.
fn subgrid_flux(index: u32, slope: Vector) -> Vector {
    let flux = flux_of(closed_cell, closed_stress, Scalar(index, slope + mean_gradient(index), diffusivity(index)));
    note_mixing(flux.stiffness, planes_at(homogeneous_at().z).w);
    return flux.q;
}
