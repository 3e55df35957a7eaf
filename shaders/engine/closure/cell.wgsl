// What a closure takes and gives. A closure is `fn closure(cell: Cell) -> Stress`.
#import engine/closure/tensor
#options BUOYANCY_GRADIENT CUSTOM EDDY_PRANDTL FRAME_ROTATION JACOBIAN RESOLVED_WIDTH ROTATION WALL_LENGTH

struct Cell {
    velocity: Vector,
    // gradient[i][j] = ∂u_i/∂x_j. WGSL indexes columns first, so in a product of matrices this is the transpose.
    gradient: Matrix,
    strain: Matrix,
    vorticity: Vector,
    // |S| and |ω|, of the fluctuations or as a homogeneous rms where the closure's options say so.
    strain_rate: real,
    rotation_rate: real,
    spacing: Vector,
    // The scalar filter width Δ.
    width: real,
    viscosity: real,
    // Both are 0 in a box.
    wall_distance: real,
    friction_velocity: real,
    // The square of van Driest's factor, or 1.
    damping: real,
#if JACOBIAN
    // ∂u_i/∂x_j in row i and column j, so that `jacobian * r` is the change of u along r.
    jacobian: Matrix,
#endif
#if ROTATION
    // The antisymmetric part of `jacobian`.
    rotation: Matrix,
#endif
#if RESOLVED_WIDTH
    // Δ with the solver's resolving power.
    resolved_width: real,
#endif
#if BUOYANCY_GRADIENT
    // That of the whole buoyancy. Its part along z is N².
    buoyancy_gradient: Vector,
#endif
#if FRAME_ROTATION
    // Ω
    frame_rotation: Vector,
#endif
#if WALL_LENGTH
    // κ(z + z0) beside a modelled wall, and otherwise 0.
    wall_length: real,
#endif
#if EDDY_PRANDTL
    // Pr_t of the first buoyant scalar whose flux is `eddy`, and otherwise 0.6.
    eddy_prandtl: real,
#endif
}

struct Stress {
    // The momentum equation has −∂τ_ij/∂x_j.
    tau: Matrix,
    eddy_viscosity: real,
    // The viscosity whose diffusive limit the time step must respect.
    stiffness: real,
#if CUSTOM
    // Ignored. Give it as 0.
    note: real,
#else
    // C of a dynamic closure.
    coefficient: real,
    // (X/J)^(2/3) of the stretched vortex or κ² of the spiral, from which the spectrum follows.
    resolution: real,
    // Whether K was set to 0.
    clipped: bool,
#endif
}

fn eddy_stress(cell: Cell, viscosity: real) -> Stress {
    var stress = tensor_stress(cell.strain * (-2.0 * viscosity));
    stress.eddy_viscosity = viscosity;
    stress.stiffness = viscosity;
    return stress;
}

fn tensor_stress(tau: Matrix) -> Stress {
    var stress: Stress;
    stress.tau = tau;
    return stress;
}

fn squared(x: real) -> real {
    return x * x;
}
