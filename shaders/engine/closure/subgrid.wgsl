// A closure's result as it is stored: `normal` is (τ11, τ22, τ33, ν_e), and `shear` (τ12, τ13, τ23, detail). No closure
// has both a coefficient and a resolution, so they share the detail, which is −1 in a clipped cell.
struct Subgrid {
    normal: Vector,
    shear: Vector,
    eddy_viscosity: real,
    coefficient: real,
    resolution: real,
    clipped: bool,
}

fn subgrid_from(normal: Quad, shear: Quad) -> Subgrid {
    return Subgrid(normal.xyz, shear.xyz, normal.w, max(shear.w, 0.0), shear.w, shear.w < 0.0);
}

fn subgrid_energy(stress: Subgrid) -> real {
    return 0.5 * (stress.normal.x + stress.normal.y + stress.normal.z);
}
