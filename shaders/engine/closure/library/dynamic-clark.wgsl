// τ = A − 2CΔ² |S| S, with A_ij = Σ (Δ_k²/12) ∂_k u_i ∂_k u_j: Vreman, Geurts & Kuerten (1996). F is the test filter.
struct Products {
    // u u + A
    fluxes: Symmetric,
    strains: Symmetric,
}

struct Contractions {
    residual: real,
    square: real,
}

// Each axis has its own width. One Δ for all would blow up in the thin cells beside a resolved wall.
fn gradient_term(cell: Cell) -> Matrix {
    let changes = Matrix(
        cell.jacobian[0] * cell.spacing.x,
        cell.jacobian[1] * cell.spacing.y,
        cell.jacobian[2] * cell.spacing.z,
    );
    return changes * transpose(changes) * (1.0 / 12.0);
}

// u u, in a frame that moves with the stream.
fn velocity_products(cell: Cell) -> Matrix {
    let velocity = cell.velocity - stream_velocity();
    return outer(velocity, velocity);
}

fn to_filter(cell: Cell) -> Products {
    return Products(velocity_products(cell) + gradient_term(cell), cell.strain * cell.strain_rate);
}

// (L − H):M and M:M, with H = A(Fu) − F(A) and M = 2 (Δ² F(|S| S) − Δ_F² |FS| FS). M has no trace.
fn to_average(cell: Cell) -> Contractions {
    let coarse = filtered_cell;
    let residual = filtered.fluxes - velocity_products(coarse) - gradient_term(coarse);
    let of_coarse = coarse.strain * (squared(coarse.width) * coarse.strain_rate);
    let model = (filtered.strains * squared(cell.width) - of_coarse) * 2.0;
    return Contractions(contract(residual, model), contract(model, model));
}

fn closure(cell: Cell) -> Stress {
    let coefficient = max(ratio(averaged.residual, averaged.square), 0.0);
    diagnostics.dynamic_coefficient = coefficient;
    var stress = eddy_stress(cell, coefficient * squared(cell.width) * cell.strain_rate);
    stress.tau += trace_free(gradient_term(cell));
    return stress;
}
