// u u and uθ, where they are formed on the grid of the closure.
#import engine/closure/flow
#import engine/solver/fourier/flux
#import engine/solver/settings
#needs INVERSE_SPACING

fn products_flux(at: Site) -> Flux {
    let velocity = velocity_at(at);
    note_advection(velocity * INVERSE_SPACING, Vector(1.0));
    return Flux(velocity * velocity, velocity.xxy * velocity.yzz);
}

fn products_transport(site: ScalarSite) -> Transport {
    return velocity_at(here) * site.value;
}
