// Smagorinsky's closure with a scalar's flux of its own, at a turbulent Prandtl number that is a parameter:
//   whorls run forced-scalar --set model=custom --set model.path=scalar-flux.wgsl --set model.parameters.prandtl=0.6
fn closure(cell: Cell) -> Stress {
    let mixing_length = 0.17 * cell.width;
    return eddy_stress(cell, cell.damping * mixing_length * mixing_length * cell.strain_rate);
}

fn scalar_flux(cell: Cell, stress: Stress, scalar: Scalar) -> ScalarFlux {
    return eddy_flux(scalar, stress.eddy_viscosity / parameters.prandtl);
}
