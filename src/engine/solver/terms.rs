//! The right-hand side as lists of terms, which are fused into the kernels that sum them.
//!
//! A term is a part of a kernel: one WGSL file, with its constants and the arrays that it reads. A flux in `NAME.wgsl`
//! defines `fn NAME_flux`, and a force `fn NAME_force`.

use crate::gpu::Kernel;

/// The force that amplifies a part of the velocity. `band` defines `fn band_velocity`, which is that part.
pub fn amplifying(band: &Kernel) -> Kernel {
    Kernel::new("engine/solver/forces/band").include(band)
}

/// Gives a kernel `fn with_forces(rate, velocity)`, which adds each force on the velocity to a rate of change.
pub fn with_forces(kernel: Kernel, forces: &[Kernel]) -> Kernel {
    let mut kernel = kernel.import("engine/solver/components");
    let mut sum = "rate".to_owned();
    for force in forces {
        kernel = kernel.include(force);
        sum += &format!(" + {}_force(velocity)", force.stem());
    }
    kernel.code(&format!("fn with_forces(rate: Components, velocity: Components) -> Components {{ return {sum}; }}"))
}

/// Gives a kernel `fn total_flux(site)`, the sum of the terms that are there. The solver defines `Site`, `Flux` and
/// `plus`.
pub fn with_fluxes(mut kernel: Kernel, fluxes: &[Option<Kernel>]) -> Kernel {
    let terms: Vec<&Kernel> = fluxes.iter().flatten().collect();
    for term in &terms {
        kernel = kernel.include(term);
    }
    kernel.code(&format!("fn total_flux(site: Site) -> Flux {{ return {}; }}", pairwise_sum(&terms)))
}

/// The WGSL that adds the sum of the first half of some fluxes to that of the second.
fn pairwise_sum(terms: &[&Kernel]) -> String {
    if let [only] = terms {
        return format!("{}_flux(site)", only.stem());
    }
    let (first, second) = terms.split_at(terms.len().div_ceil(2));
    format!("plus({}, {})", pairwise_sum(first), pairwise_sum(second))
}

/// Gives a kernel `fn total_transport(site)`, the sum of the same terms for a scalar, each of which defines
/// `fn NAME_transport`. The solver defines `ScalarSite` and `Transport`.
pub fn with_transports(kernel: Kernel, fluxes: &[Option<Kernel>]) -> Kernel {
    let terms: Vec<String> = fluxes.iter().flatten().map(|term| format!("{}_transport(site)", term.stem())).collect();
    let sum = terms.join(" + ");
    kernel.code(&format!("fn total_transport(site: ScalarSite) -> Transport {{ return {sum}; }}"))
}
