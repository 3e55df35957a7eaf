// ν_e = c |f|^(3/2) (1 − f) Δ² |S|, with f = (W:W − S:S)/(W:W + S:S): Kobayashi (2005). W is the rotation tensor of
// the absolute vorticity.
fn closure(cell: Cell) -> Stress {
    let vorticity = cell.vorticity + 2.0 * cell.frame_rotation;
    let of_rotation = 0.5 * dot(vorticity, vorticity);
    let of_strain = contract(cell.strain, cell.strain);
    let share = ratio(of_rotation - of_strain, of_rotation + of_strain);
    let coefficient = parameters.constant * abs(share) * sqrt(abs(share)) * (1.0 - share);
    return eddy_stress(cell, coefficient * squared(cell.width) * cell.strain_rate);
}
