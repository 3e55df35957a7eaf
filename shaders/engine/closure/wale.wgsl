// ν_e = (c Δ)² (D:D)^(3/2) / ((S:S)^(5/2) + (D:D)^(5/4)), where D is the symmetric, trace-free part of the squared
// gradient: Nicoud & Ducros (1999).
#import engine/closure/cell
#needs constant

fn closure(cell: Cell) -> Stress {
    let square = cell.gradient * cell.gradient;
    let d = trace_free((square + transpose(square)) * 0.5);
    let d_norm = sqrt(contract(d, d));
    let s_squared = contract(cell.strain, cell.strain);
    let rate = ratio(d_norm * d_norm * d_norm, squared(s_squared) * sqrt(s_squared) + squared(d_norm) * sqrt(d_norm));
    return eddy_stress(cell, squared(constant(0u) * cell.width) * rate);
}
