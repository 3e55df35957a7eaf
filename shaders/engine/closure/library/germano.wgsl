// What both Lagrangian closures share: Meneveau, Lund & Cabot (1996). F is a test filter.
struct Products {
    velocities: Symmetric,
    strains: Symmetric,
}

// u u, in a frame that moves with the stream.
fn velocity_products(cell: Cell) -> Matrix {
    let velocity = cell.velocity - stream_velocity();
    return outer(velocity, velocity);
}

fn to_filter(cell: Cell) -> Products {
    return Products(velocity_products(cell), cell.strain * cell.strain_rate);
}

// (L:M, M:M), with L = F(u u) − Fu Fu and M = 2 (Δ² F(|S| S) − Δ_F² |FS| FS).
fn contractions(cell: Cell, coarse: Cell, products: Products) -> vec2<real> {
    let leonard = products.velocities - velocity_products(coarse);
    let of_coarse = coarse.strain * (squared(coarse.width) * coarse.strain_rate);
    let model = (products.strains * squared(cell.width) - of_coarse) * 2.0;
    return vec2(contract(leonard, model), contract(model, model));
}

// (I_LM, I_MM) at the start, which give c = 0.16.
fn first_averages(present: vec2<real>) -> vec2<real> {
    return vec2<real>(0.025, 1.0) * present.y;
}

fn eighth_root(x: real) -> real {
    return sqrt(sqrt(sqrt(x)));
}

// (I_LM, I_MM) after a step. They forget in the time T = 1.5 Δ (I_LM I_MM)^(−1/8).
fn next_averages(averages: vec2<real>, present: vec2<real>, width: real, dt: real) -> vec2<real> {
    // Fluid that has been at rest would never forget that.
    if averages.y <= 0.0 {
        return first_averages(present);
    }
    // The product of the two could pass the range of f32.
    let share_of_time = dt * eighth_root(max(averages.x, 0.0)) * eighth_root(averages.y) / (1.5 * width);
    let next = averages + (present - averages) * (share_of_time / (1.0 + share_of_time));
    return vec2(max(next.x, 1e-16 * next.y), next.y);
}

fn dynamic_stress(cell: Cell, coefficient: real) -> Stress {
    diagnostics.dynamic_coefficient = coefficient;
    return eddy_stress(cell, coefficient * squared(cell.width) * cell.strain_rate);
}
