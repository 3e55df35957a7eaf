// Smagorinsky's closure as a custom one:
//   whorls run cbc --set model=custom --set model.path=smagorinsky.wgsl --set model.parameters.c=0.17
fn closure(cell: Cell) -> Stress {
    let mixing_length = parameters.c * cell.width;
    return eddy_stress(cell, cell.damping * mixing_length * mixing_length * cell.strain_rate);
}
