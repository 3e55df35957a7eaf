// Fills `Further`, whose members are declared in `engine/measurement/further_lanes.rs`, and the two quads after it.
#import engine/closure/flow
#import engine/solver/stress
#options FORMULAS SLIP
#binds means settings
#needs Further POINTS SUMS force_at given_source packed place_of_point

fn sample(at: vec3u) -> array<Quad, SUMS> {
    let plane = vec3u(0u, 0u, at.z);
    let mean_strain = strain_from(load_means_velocity(plane), load_means_strain(plane));
    let v = velocity_at(at) - load_means_velocity(plane).xyz;

    var further: Further;
    further.vw = v.y * v.z;
    further.tau23 = stress_at(at).shear.z;
    further.cross_shear = 2.0 * mean_strain[2].y;

    var surface_values = Quad();
#if SLIP
    let end = u32(2u * at.z >= POINTS.z);
    let vorticity = vorticity_at(at) - load_means_vorticity(plane).xyz;
    further.cross_stress = settings[member].cross_stresses[end];
    further.cross_convection = ((strain_at(at) - mean_strain) * v + 0.5 * cross(vorticity, v)).y;
    #unroll 4
        surface_values[tile] = settings[member].surface_values[tile][end];
    #endunroll
#endif

    var sources = Quad();
#if FORMULAS
    let force = force_at(at);
    further.force_x = force.x;
    further.force_y = force.y;
    further.force_work = dot(v, force);
    #unroll 4
        sources[tile] = given_source(tile, place_of_point(at));
    #endunroll
#endif
    let quads = packed(further);
    return array(quads[0], quads[1], sources, surface_values);
}
