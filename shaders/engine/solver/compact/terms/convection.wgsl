// The part of skew-symmetric advection that is no divergence: ½ u ∂u/∂x, or u (½ ∂θ/∂x + α) with a mean gradient α.
#import engine/solver/compact/flux

fn convection_flux(site: Site) -> Flux {
    return carrier_at(site.at) * (0.5 * site.slope + line_settings.imposed_slope);
}
