// Fills `Totals`, whose members are declared in `src/measurement/history.rs`, and whose volume means are the history.
// The solver's `resolved` gives the members that depend on its scheme, and `plane_weight` each plane's share of the volume.
#import engine/closure/tensor
#import engine/solver/stress
#options CLOSED
#needs SUMS Totals packed plane_weight resolved strain_at

fn totals(at: vec3u) -> Totals {
    var own = resolved(at);
#if CLOSED
    let stress = stress_at(at);
    own.subgrid_energy = subgrid_energy(stress);
    own.subgrid_dissipation = -contract(symmetric(stress.normal, stress.shear), strain_at(at));
    own.eddy_viscosity = stress.eddy_viscosity;
    own.dynamic_coefficient = stress.coefficient;
    own.clipped_share = real(stress.clipped);
#endif
    return own;
}

// The members that need only the velocity.
fn totals_of(velocity: Vector) -> Totals {
    var own: Totals;
    own.energy = 0.5 * dot(velocity, velocity);
    own.bulk_velocity = velocity.x;
    own.mean_v = velocity.y;
    own.mean_w = velocity.z;
    return own;
}

// With the moments of the three longitudinal derivatives.
fn with_stretching(given: Totals, slopes: Vector) -> Totals {
    let squares = slopes * slopes;
    var own = given;
    own.stretch_square = dot(slopes, slopes) / 3.0;
    own.stretch_cube = dot(squares, slopes) / 3.0;
    own.stretch_fourth = dot(squares, squares) / 3.0;
    return own;
}

fn sample(at: vec3u) -> array<Quad, SUMS> {
    var quads = packed(totals(at));
    for (var sum = 0u; sum < SUMS; sum++) { quads[sum] *= plane_weight(at.z); }
    return quads;
}
