// The resolved terms of the history, where the flow is known at collocated points.
#import closure/flow
#import solver/measure
#import solver/settings
#options WALLS
#binds divergence gradient plane_weights
#needs POINTS TEAM Totals

fn resolved(at: vec3u) -> Totals {
    let strain = strain_at(at);
    note_peak(DIVERGENCE, load_divergence(at).x);
    if at.y + TEAM >= POINTS.y { report_peak(DIVERGENCE); }
    var own = totals_of(velocity_at(at));
    own.strain_square = 2.0 * contract(strain, strain);
#if WALLS
    own.wall_stress = (2.0 * viscosity() * strain[0].z - stress_at(at).shear.y) * plane_weights_at(at.z).y;
    own.pressure_gradient = load_gradient(vec3u()).x;
#endif
    return own;
}

// The table has each plane's share of the volume, and the factor that turns that share into the mean over both walls.
fn plane_weight(plane: u32) -> real {
#if WALLS
    return plane_weights_at(plane).x;
#else
    return 1.0;
#endif
}
