// τ_ij = c Δ² ∂_k u_i ∂_k u_j, less its trace: Bardina et al. (1980), eq 18.
#import engine/closure/cell
#needs constant

fn closure(cell: Cell) -> Stress {
    return tensor_stress(trace_free(transpose(cell.gradient) * cell.gradient) * (constant(0u) * squared(cell.width)));
}
