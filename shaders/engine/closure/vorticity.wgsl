// ν_e = (c Δ)² |ω|: Bardina et al. (1980), eq 11.
#import engine/closure/cell
#needs constant

fn closure(cell: Cell) -> Stress {
    return eddy_stress(cell, cell.damping * squared(constant(0u) * cell.width) * cell.rotation_rate);
}
