// Fills `Profile`, whose members are declared in `engine/measurement/profile_lanes.rs`, and whose plane means make the
// profiles and the budget. v and `strain` are the departures from the plane's mean at this instant.
#import engine/solver/channel/true_pressure
#import engine/solver/stress
#options SLIP
#binds means settings
#needs POINTS SUMS Profile packed

fn sample(at: vec3u) -> array<Quad, SUMS> {
    let plane = vec3u(0u, 0u, at.z);
    let mean = load_means_velocity(plane).xyz;
    let mean_strain = strain_from(load_means_velocity(plane), load_means_strain(plane));
    let mean_shear = 2.0 * mean_strain[2].xy;
    let v = velocity_at(at) - mean;
    let whole_strain = strain_at(at);
    let strain = whole_strain - mean_strain;
    let stress = stress_at(at);
    let tau = symmetric(stress.normal, stress.shear);

    var profile: Profile;
    profile.mean_u = mean.x;
    profile.mean_v = mean.y;
    profile.mean_u_squared = mean.x * mean.x;
    profile.mean_v_squared = mean.y * mean.y;

    profile.uu = v.x * v.x;
    profile.vv = v.y * v.y;
    profile.ww = v.z * v.z;
    profile.uw = v.x * v.z;
    profile.uuu = profile.uu * v.x;
    profile.vvv = profile.vv * v.y;
    profile.www = profile.ww * v.z;
    profile.uuuu = profile.uu * profile.uu;
    profile.vvvv = profile.vv * profile.vv;
    profile.wwww = profile.ww * profile.ww;

    profile.tau11 = stress.normal.x;
    profile.tau22 = stress.normal.y;
    profile.tau33 = stress.normal.z;
    profile.tau13 = stress.shear.y;

    profile.pressure_flux = v.z * pressure_at(at, stress.normal.z);
    profile.energy_flux = 0.5 * v.z * dot(v, v);
    profile.stress_flux = dot(v, tau[2]);
    profile.subgrid_energy_flux = 0.5 * v.z * trace(tau);
    profile.strain_squared = contract(strain, strain);
    profile.stress_work = contract(strain, tau);
    profile.viscous_flux = dot(v, strain[2]);
    profile.whole_strain_squared = contract(whole_strain, whole_strain);
    profile.production = -v.z * dot(v.xy, mean_shear);
    profile.subgrid_production = -dot(stress.shear.yz, mean_shear);
    profile.mean_shear = mean_shear.x;

    profile.eddy_viscosity = stress.eddy_viscosity;
    profile.coefficient = stress.coefficient;
    profile.clipped = real(stress.clipped);
#if SLIP
    profile.wall_stress = settings[member].wall_fluxes[0][u32(2u * at.z >= POINTS.z)];
    profile.convection = (strain * v + 0.5 * cross(vorticity_at(at) - load_means_vorticity(plane).xyz, v)).x;
#endif
    return packed(profile);
}
