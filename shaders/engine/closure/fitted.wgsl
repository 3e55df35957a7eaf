// τ = ν_e (γ G/(Δ² |∇u|) − 2S), with G_ij = Σ Δ_k² ∂_k u_i ∂_k u_j less its trace, and Δ² the mean of Δ_k².
// ν_e = ν_0²/(ν_0 + βν), where ν_0 is Vreman's eddy viscosity.
#import engine/closure/cell
#needs WIDTH constant

fn closure(cell: Cell) -> Stress {
    let sides = cell.spacing * WIDTH;
    let scaled = Matrix(cell.gradient[0] * sides, cell.gradient[1] * sides, cell.gradient[2] * sides);
    let square = contract(cell.gradient, cell.gradient);
    let minors = Matrix(cross(scaled[0], scaled[1]), cross(scaled[0], scaled[2]), cross(scaled[1], scaled[2]));
    let inviscid = constant(0u) * sqrt(ratio(contract(minors, minors), square));
    let viscosity = inviscid * ratio(inviscid, inviscid + constant(2u) * cell.viscosity);
    var stress = eddy_stress(cell, viscosity);
    stress.tau += trace_free(transpose(scaled) * scaled)
        * (constant(1u) * ratio(3.0 * viscosity, dot(sides, sides) * sqrt(square)));
    return stress;
}
