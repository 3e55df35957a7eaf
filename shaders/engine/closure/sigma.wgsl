// ν_e = (c Δ)² σ3 (σ1 − σ2)(σ2 − σ3) / σ1², with the gradient's singular values: Nicoud et al. (2011).
#import engine/closure/cell
#import engine/closure/eigen
#needs constant

fn largest_singular_value(a: Matrix) -> real {
    let square = transpose(a) * a;
    return sqrt(trace(square) / 3.0 + eigen(square).values.z);
}

// σ1 σ2 comes from the cofactors and σ1 σ2 σ3 from the determinant, so the small values keep their digits at a wall.
fn closure(cell: Cell) -> Stress {
    let gradient = cell.gradient;
    let sigma_1 = largest_singular_value(gradient);
    let cofactors = Matrix(
        cross(gradient[1], gradient[2]),
        cross(gradient[2], gradient[0]),
        cross(gradient[0], gradient[1]),
    );
    let product = largest_singular_value(cofactors);
    let sigma_2 = min(ratio(product, sigma_1), sigma_1);
    let sigma_3 = min(ratio(abs(det(gradient)), product), sigma_2);
    let rate = ratio(sigma_3 * (sigma_1 - sigma_2) * (sigma_2 - sigma_3), sigma_1 * sigma_1);
    return eddy_stress(cell, squared(constant(0u) * cell.width) * rate);
}
