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
    let g = cell.gradient;
    let first = largest_singular_value(g);
    let product = largest_singular_value(Matrix(cross(g[1], g[2]), cross(g[2], g[0]), cross(g[0], g[1])));
    let second = min(ratio(product, first), first);
    let third = min(ratio(abs(det(g)), product), second);
    let rate = ratio(third * (first - second) * (second - third), first * first);
    return eddy_stress(cell, squared(constant(0u) * cell.width) * rate);
}
