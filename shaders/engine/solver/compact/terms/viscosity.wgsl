// −ν ∇u, or −D ∇θ. The other half of the viscous stress would add ν ∇(∇·u), which is zero.
#import engine/solver/compact/flux

fn viscosity_flux(site: Site) -> Flux {
    return site.slope * -line_settings.diffusivity;
}
