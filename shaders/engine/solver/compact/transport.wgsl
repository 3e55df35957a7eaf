// Takes a line of the state, differentiates it, forms its flux, and subtracts the flux's derivative from the rate.
// With CONVECTIVE, it subtracts the mean of a term that is no divergence. With ADVANCES, the rate is then complete and
// is applied.
#import engine/solver/compact/flux
#import engine/solver/compact/operators
#options ADVANCES CONVECTIVE PROJECTS
#binds divergence rate state
#needs total_flux

// To where the flux lies, back again, and at last to the centres.
fn operator_of(solve: u32) -> u32 {
#if CONVECTIVE
    let back = select(MEAN_DOWN, MEAN_UP, is_normal());
#else
    let back = select(DERIVATIVE_DOWN, DERIVATIVE_UP, is_normal());
#endif
    return select(select(DERIVATIVE_UP, DERIVATIVE_DOWN, is_normal()), back, solve == 1u);
}

fn fetch(at: vec3u) -> Quad {
    return load_state_field(at, carried_field());
}

fn form_flux(at: vec3u, slope: Quad) -> Quad {
    return total_flux(site_at(at, slope));
}

fn subtract_from_rate(at: vec3u, loss: Quad) -> Quad {
    return select(load_rate_field(at, carried_field()), Quad(), line_settings.is_afresh) - loss;
}

#if ADVANCES
// Leaves what the next stage carries.
fn carry(at: vec3u, change: Quad) -> Quad {
    if line_settings.has_next_stage {
        store_rate_field(at, carried_field(), change * line_settings.carried_next);
    }
    return change;
}

fn advance(at: vec3u, change: Quad) -> Quad {
    return load_state_field(at, carried_field()) + change * line_settings.applied;
}

fn keep(at: vec3u, value: Quad) -> Quad {
    store_state_field(at, carried_field(), value);
    return value;
}
#endif

fn deliver(at: vec3u, value: Quad) {
#if PROJECTS
    // The line has been kept, and differentiated once more for the projection.
    if is_normal() {
        store_divergence(at, value);
    }
#else
#if ADVANCES
    _ = keep(at, value);
#else
    store_rate_field(at, carried_field(), value);
#endif
#endif
}
