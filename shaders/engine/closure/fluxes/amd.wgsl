// q = −c max(−Σ Δ_k² ∂_k u_i g_k g_i, 0) g/|g|²: Abkar, Bae & Moin (2016).
#import engine/closure/mixing
#needs flux_factor

fn amd_scalar_flux(cell: Cell, stress: Stress, scalar: Scalar) -> ScalarFlux {
    let gradient = scalar.gradient;
    let production = max(-dot(gradient * cell.spacing * cell.spacing, cell.gradient * gradient), 0.0);
    return eddy_flux(scalar, flux_factor(scalar.index) * ratio(production, dot(gradient, gradient)));
}
