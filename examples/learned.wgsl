// An eddy viscosity Δ²|S| C, where a network with one hidden layer gives C from three invariants of the gradient.
// `learned.py` trains it:
//   whorls run cbc --set model=custom --set model.path=learned.wgsl --set model.data=runs/learned/weights.npz
fn closure(cell: Cell) -> Stress {
    let size = sqrt(contract(cell.gradient, cell.gradient));
    let strain = cell.strain * ratio(1.0, size);
    let spin = cell.vorticity * ratio(1.0, size);
    let invariants = Vector(contract(strain, strain), contract(strain * strain, strain), dot(spin, strain * spin));
    var coefficient = data_offset();
    for (var unit = 0u; unit < data_biases_shape[0]; unit++) {
        let weights = Vector(data_hidden(0u, unit), data_hidden(1u, unit), data_hidden(2u, unit));
        coefficient += data_output(unit) * max(dot(weights, invariants) + data_biases(unit), 0.0);
    }
    return eddy_stress(cell, max(coefficient, 0.0) * cell.width * cell.width * cell.strain_rate);
}
