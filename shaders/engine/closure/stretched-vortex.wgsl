// τ = K (I − e eᵀ), with K from the structure function: Voelkl, Pullin & Chan (2000).
#import engine/closure/cell
#import engine/closure/flow
#import engine/closure/vortex_model
#options SPHERICAL
#binds along_z
#needs constant resolved_neighbour

fn squared_differences(centre: Vector, axis: u32) -> real {
    let ahead = resolved_neighbour(axis, 1) - centre;
    let behind = resolved_neighbour(axis, -1) - centre;
    return dot(ahead, ahead) + dot(behind, behind);
}

fn closure(cell: Cell) -> Stress {
    let plane = homogeneous_at().z;
    let weights = vortex_entry(plane, 1u);
    // Eq 27.
    var structure = weights.x * squared_differences(cell.velocity, 0u)
        + weights.y * squared_differences(cell.velocity, 1u);
#if SPHERICAL
    structure += load_along_z(here).x;
#endif
    let vortex = stretched_vortex(plane, cell.strain, structure, cell.viscosity, constant(0u));
    var stress = tensor_stress(vortex.tau);
    stress.resolution = max(vortex.resolution, 0.0) * constant(0u);
    stress.clipped = vortex.energy <= 0.0 && vortex.inertial_energy > 0.0;
    return stress;
}
