// The subgrid stress τ, or a scalar's subgrid flux.
#import engine/solver/compact/flux

fn stress_flux(site: Site) -> Flux {
    return site.subgrid * line_settings.stress_weight;
}
