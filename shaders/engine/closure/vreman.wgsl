// ν_e = c √(B / ∇u:∇u), where B is the second invariant of β_ij = Σ Δ_k² ∂_k u_i ∂_k u_j: Vreman (2004).
#import engine/closure/cell
#needs constant

fn closure(cell: Cell) -> Stress {
    let u = cell.gradient[0] * cell.spacing;
    let v = cell.gradient[1] * cell.spacing;
    let w = cell.gradient[2] * cell.spacing;
    // Each minor of β is a squared cross product, which cannot go negative.
    let crosses = Matrix(cross(u, v), cross(u, w), cross(v, w));
    return eddy_stress(
        cell,
        constant(0u) * sqrt(ratio(contract(crosses, crosses), contract(cell.gradient, cell.gradient))),
    );
}
