// The viscous stress −2ν S.
#import engine/solver/compact/flux
#import engine/solver/settings

fn viscosity_flux(site: Site) -> Flux {
    return site.twice_strain * -viscosity();
}
