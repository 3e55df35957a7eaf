// The resolved terms of the history, where the flow is known at collocated points.
#import engine/closure/flow
#import engine/solver/measure
#import engine/solver/settings
#options SLIP SLOPES WALLS
#binds divergence gradient plane_weights settings
#needs POINTS TEAM Totals WALL_COUNT

fn resolved(at: vec3u) -> Totals {
    let strain = strain_at(at);
    note_peak(DIVERGENCE, load_divergence(at).x);
    // Each invocation reports once, on the last of its rows.
    if at.y + TEAM >= POINTS.y {
        report_peak(DIVERGENCE);
    }
#if SLOPES
    // Higher moments depend on where the points lie, so they are not taken on a shifted grid.
    let slopes = load_divergence(at).yzw;
#else
    let slopes = normal_part(strain);
#endif
    var terms = with_stretching(totals_of(velocity_at(at)), slopes);
    terms.strain_square = 2.0 * contract(strain, strain);
#if WALLS
#if SLIP
    terms.wall_stress = (settings[member].wall_fluxes[0][0] + settings[member].wall_fluxes[0][1]) / real(WALL_COUNT);
#else
    terms.wall_stress = (2.0 * viscosity() * strain[0].z - stress_at(at).shear.y) * plane_weights_at(at.z).y;
#endif
    terms.pressure_gradient = load_gradient(vec3u()).x;
#endif
    return terms;
}

// The table has each plane's share of the volume, and the factor that turns that share into the mean over both walls.
fn plane_weight(plane: u32) -> real {
#if WALLS
    return plane_weights_at(plane).x;
#else
    return 1.0;
#endif
}
