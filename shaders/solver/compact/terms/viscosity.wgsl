// −2ν S
#import solver/compact/flux
#import solver/settings

fn viscosity_flux(site: Site) -> Flux {
    return site.twice_strain * -viscosity();
}
