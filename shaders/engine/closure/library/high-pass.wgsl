// τ = −2 (cΔ)² |S′| S′, where S′ is the strain of what the test filter removes: after Hughes, Mazzei, Oberai & Wray
// (2001).
fn closure(cell: Cell) -> Stress {
    var small = cell;
    small.strain = cell.strain - filtered_cell.strain;
    return eddy_stress(small, cell.damping * squared(parameters.constant * cell.width) * magnitude(small.strain));
}
