// With FIRST_PASS, the velocity and the scalars, for their means over each plane. Otherwise it fills `Moments`, whose
// members are declared in `engine/measurement/means.rs`, and the scalars' quads after it.
#import engine/closure/flow
#import engine/solver/stress
#options CLOSED FIRST_PASS GENERAL SCALARS SLIP
#binds fluxes means scalars settings
#needs FLOW_QUADS Moments POINTS SCALAR_COUNT SUMS packed

fn scalars_at(at: vec3u) -> Quad {
    var values = Quad();
#if SCALARS
    #unroll SCALAR_COUNT
        values[tile] = load_scalars_field(at, tile).x;
    #endunroll
#endif
    return values;
}

#if FIRST_PASS
fn sample(at: vec3u) -> array<Quad, SUMS> {
    return array(Quad(velocity_at(at), 0.0), scalars_at(at));
}
#else
fn moments_of(mean: Vector, v: Vector, stress: Subgrid) -> Moments {
    var moments: Moments;
    moments.u = mean.x;
    moments.v = mean.y;
    moments.w = mean.z;
    moments.uu = v.x * v.x;
    moments.vv = v.y * v.y;
    moments.ww = v.z * v.z;
    moments.uv = v.x * v.y;
    moments.uw = v.x * v.z;
    moments.vw = v.y * v.z;
    moments.tau_xx = stress.normal.x;
    moments.tau_yy = stress.normal.y;
    moments.tau_zz = stress.normal.z;
    moments.tau_xy = stress.shear.x;
    moments.tau_xz = stress.shear.y;
    moments.tau_yz = stress.shear.z;
    moments.eddy_viscosity = stress.eddy_viscosity;
    return moments;
}

fn sample(at: vec3u) -> array<Quad, SUMS> {
    let plane = vec3u(0u, 0u, at.z);
    let mean = load_means_field(plane, 0u).xyz;
    let v = velocity_at(at) - mean;
    var moments = moments_of(mean, v, stress_at(at));
    var wall_fluxes = Quad();
#if SLIP
    // The host spreads what the nearer wall takes.
    let end = u32(2u * at.z >= POINTS.z);
    moments.uw_modelled = settings[member].wall_fluxes[0][end];
#if GENERAL
    moments.vw_modelled = settings[member].cross_stresses[end];
#endif
    #unroll 4
        wall_fluxes[tile] = settings[member].wall_fluxes[1u + tile][end];
    #endunroll
#endif
    var subgrid_fluxes = Quad();
#if SCALARS
#if CLOSED
    #unroll SCALAR_COUNT
        subgrid_fluxes[tile] = load_fluxes_field(at, tile).z;
    #endunroll
#endif
#endif

    let of_flow = packed(moments);
    var quads = array<Quad, SUMS>();
    #unroll FLOW_QUADS
        quads[tile] = of_flow[tile];
    #endunroll
    let scalar_means = load_means_field(plane, 1u);
    let departures = scalars_at(at) - scalar_means;
    quads[FLOW_QUADS] = scalar_means;
    quads[FLOW_QUADS + 1u] = departures * departures;
    quads[FLOW_QUADS + 2u] = departures * v.z;
    quads[FLOW_QUADS + 3u] = subgrid_fluxes;
    quads[FLOW_QUADS + 4u] = wall_fluxes;
    return quads;
}
#endif
