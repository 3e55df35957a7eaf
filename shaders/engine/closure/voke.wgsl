// Smagorinsky's viscosity, reduced where the cutoff lies in the dissipation range: Voke (1994).
#import engine/closure/cell
#import engine/closure/voke_curves
#needs constant voke_curve

fn closure(cell: Cell) -> Stress {
    let smagorinsky = cell.damping * squared(constant(0u) * cell.width) * cell.strain_rate;
    // Beyond this ratio each curve is its asymptote. The floor also covers ν = 0.
    let nu = max(cell.viscosity, smagorinsky * 1e-9);
    return eddy_stress(cell, nu * voke_curve(ratio(smagorinsky, nu), constant(1u)));
}
