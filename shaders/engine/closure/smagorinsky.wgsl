// ν_e = (c Δ)² |S|: Smagorinsky (1963).
#import engine/closure/cell
#needs constant

fn closure(cell: Cell) -> Stress {
    return eddy_stress(cell, cell.damping * squared(constant(0u) * cell.width) * cell.strain_rate);
}
