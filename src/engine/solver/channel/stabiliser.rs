//! Lifts the limit that an explicit eddy viscosity sets on a channel's step.
//!
//! A diffusion along z with the viscosity ν0 (1 − z²) is added implicitly, and taken away again explicitly. That keeps
//! the scheme's order and its steady states. The spacing of Legendre's points goes as √(1 − z²), so this profile is
//! equally stiff in every plane, and its matrices have no more bands than those of the molecular viscosity. The clock
//! picks ν0 in each step, just large enough for the stiffest cell, and 0 where the explicit step is stable. Between
//! modelled walls the planes are evenly spaced, and the diffusion has the viscosity ν0 throughout, along all three
//! axes.

use super::polynomials::{Polynomials, row_of_bands, weighted_integral};
use crate::engine::closure::{Geometry, Model};

/// The largest ν_e k² dt, over the explicit limit. Beyond it the pair of terms would itself be unstable where ν_e is
/// small.
pub const LONGER_STEP: f64 = 20.0;
/// The implicit rate for each unit of ν_e k² beyond the explicit limit.
const STRENGTH: f64 = 1.0;

/// A stress that is kept for a whole step does not answer the changes within it, and this pair of terms would then
/// amplify them. So such a closure keeps to the explicit limit.
pub fn serves(model: &Model) -> bool {
    !model.is_kept()
}

/// ν0 for each unit of ν_e k² beyond the explicit limit.
pub fn gain(degree: usize, geometry: &Geometry) -> f64 {
    let largest_eigenvalue = if geometry.slips {
        geometry.stiffness(geometry.planes[0].spacing)
    } else {
        // That of −∂(1 − z²)∂ is N(N + 1).
        (degree * (degree + 1)) as f64
    };
    STRENGTH / largest_eigenvalue
}

/// The table of `engine/solver/channel/solve.wgsl`. For w it has the weighted (ψ″, ψ″) and (ψ′, ψ′), and for η the
/// weighted (φ′, φ′) and zeros.
pub fn bands(functions: Polynomials, terms: usize) -> Vec<[f64; 4]> {
    let mut table = Vec::new();
    for m in 0..terms {
        table.push(row_of_bands(|m| functions.psi_curvature(m), weighted_integral, m, terms - 2));
        table.push(row_of_bands(|m| functions.psi_slope(m), weighted_integral, m, terms - 2));
    }
    for m in 0..terms {
        table.push(row_of_bands(|m| functions.phi_slope(m), weighted_integral, m, terms));
        table.push([0.0; 4]);
    }
    table
}
