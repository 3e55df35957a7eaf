// ν_e = λ² √max(|S|² − N²/Pr_t, 0): Lilly (1962). Beside a modelled wall λ⁻² = (cΔ)⁻² + (κ(z + z0))⁻², and elsewhere
// λ = cΔ.
fn closure(cell: Cell) -> Stress {
    let free_area = squared(parameters.constant * cell.width);
    let area = free_area / (1.0 + ratio(free_area, squared(cell.wall_length)));
    let rate = sqrt(max(squared(cell.strain_rate) - cell.buoyancy_gradient.z / cell.eddy_prandtl, 0.0));
    return eddy_stress(cell, cell.damping * area * rate);
}
