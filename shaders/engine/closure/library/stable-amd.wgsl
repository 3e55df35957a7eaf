// ν_e = c max(Σ Δ_k² (∂_k w ∂_k b′ − ∂_k u_i ∂_k u_j S_ij), 0) / ∇u:∇u, where b′ is the buoyancy less its plane's mean:
// Abkar & Moin (2017).
fn to_average(cell: Cell) -> Vector {
    return cell.buoyancy_gradient;
}

fn closure(cell: Cell) -> Stress {
    let scaled = Matrix(
        cell.gradient[0] * cell.spacing,
        cell.gradient[1] * cell.spacing,
        cell.gradient[2] * cell.spacing,
    );
    let by_shear = -contract(transpose(scaled) * scaled, cell.strain);
    let by_buoyancy = dot(scaled[2], (cell.buoyancy_gradient - plane_averaged) * cell.spacing);
    let production = max(by_shear + by_buoyancy, 0.0);
    return eddy_stress(cell, parameters.constant * ratio(production, contract(cell.gradient, cell.gradient)));
}
