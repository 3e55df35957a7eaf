// τ and q as the first stage has kept them, with their weight in this one. Word 0 is the stage.
#import engine/solver/fourier/flux
#binds kept
#needs KEPT_WEIGHTS

fn kept_flux(at: Site) -> Flux {
    let weight = KEPT_WEIGHTS[word(0u)];
    return Flux(load_kept_normal(at).xyz * weight, load_kept_shear(at).xyz * weight);
}

// The fluxes of the scalars follow the two quads of the stress.
fn kept_scalar_flux(at: Site, index: u32) -> Transport {
    return load_kept_field(at, 2u + index).xyz * KEPT_WEIGHTS[word(0u)];
}

fn kept_transport(site: ScalarSite) -> Transport {
    return kept_scalar_flux(here, site.index);
}
