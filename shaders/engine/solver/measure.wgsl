// Fills `Totals`, whose members are declared in `src/engine/measurement/history.rs`, and whose volume means are the
// history. The solver's `resolved` gives the members that depend on its scheme, and `plane_weight` each plane's share
// of the volume.
#import engine/closure/tensor
#import engine/solver/stress
#options CLOSED OWN_SAMPLE
#needs SUMS Totals packed plane_weight resolved strain_at

fn totals(at: vec3u) -> Totals {
    var terms = resolved(at);
#if CLOSED
    let stress = stress_at(at);
    terms.subgrid_energy = subgrid_energy(stress);
    terms.subgrid_dissipation = -contract(symmetric(stress.normal, stress.shear), strain_at(at));
    terms.eddy_viscosity = stress.eddy_viscosity;
    terms.dynamic_coefficient = stress.coefficient;
    terms.clipped_share = real(stress.clipped);
#endif
    return terms;
}

// The members that need only the velocity.
fn totals_of(velocity: Vector) -> Totals {
    var terms: Totals;
    terms.energy = 0.5 * dot(velocity, velocity);
    terms.bulk_velocity = velocity.x;
    terms.mean_v = velocity.y;
    terms.mean_w = velocity.z;
    return terms;
}

// With the moments of the three longitudinal derivatives.
fn with_stretching(given: Totals, slopes: Vector) -> Totals {
    let squares = slopes * slopes;
    var terms = given;
    terms.stretch_square = dot(slopes, slopes) / 3.0;
    terms.stretch_cube = dot(squares, slopes) / 3.0;
    terms.stretch_fourth = dot(squares, squares) / 3.0;
    return terms;
}

#if OWN_SAMPLE
// The solver defines `sample`, which adds up the `totals` of several points.
#else
fn sample(at: vec3u) -> array<Quad, SUMS> {
    var quads = packed(totals(at));
    for (var sum = 0u; sum < SUMS; sum++) {
        quads[sum] *= plane_weight(at.z);
    }
    return quads;
}
#endif
