// ν_e = c max(−Σ Δ_k² ∂_k u_i ∂_k u_j S_ij, 0) / ∇u:∇u: Rozema, Bae, Moin & Verstappen (2015).
#import engine/closure/cell
#needs constant

fn closure(cell: Cell) -> Stress {
    let scaled = Matrix(
        cell.gradient[0] * cell.spacing,
        cell.gradient[1] * cell.spacing,
        cell.gradient[2] * cell.spacing,
    );
    let production = max(-contract(transpose(scaled) * scaled, cell.strain), 0.0);
    return eddy_stress(cell, constant(0u) * ratio(production, contract(cell.gradient, cell.gradient)));
}
