// Fills `Profile`, whose members are declared in `src/solver/channel/profile.rs`, and whose plane means make the profiles
// and the budget. v and `strain` are the departures from the plane's mean at this instant.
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

    var own: Profile;
    own.mean_u = mean.x;
    own.mean_v = mean.y;
    own.mean_u_squared = mean.x * mean.x;
    own.mean_v_squared = mean.y * mean.y;
    own.uu = v.x * v.x;
    own.vv = v.y * v.y;
    own.ww = v.z * v.z;
    own.uw = v.x * v.z;
    own.uuu = own.uu * v.x;
    own.vvv = own.vv * v.y;
    own.www = own.ww * v.z;
    own.uuuu = own.uu * own.uu;
    own.vvvv = own.vv * own.vv;
    own.wwww = own.ww * own.ww;
    own.tau11 = stress.normal.x;
    own.tau22 = stress.normal.y;
    own.tau33 = stress.normal.z;
    own.tau13 = stress.shear.y;
    own.pressure_flux = v.z * pressure_at(at, stress.normal.z);
    own.energy_flux = 0.5 * v.z * dot(v, v);
    own.stress_flux = dot(v, tau[2]);
    own.subgrid_energy_flux = 0.5 * v.z * trace(tau);
    own.strain_squared = contract(strain, strain);
    own.stress_work = contract(strain, tau);
    own.viscous_flux = dot(v, strain[2]);
    own.whole_strain_squared = contract(whole_strain, whole_strain);
    own.production = -v.z * dot(v.xy, mean_shear);
    own.subgrid_production = -dot(stress.shear.yz, mean_shear);
    own.mean_shear = mean_shear.x;
    own.eddy_viscosity = stress.eddy_viscosity;
    own.coefficient = stress.coefficient;
    own.clipped = real(stress.clipped);
#if SLIP
    own.wall_stress = settings[member].wall_fluxes[0][u32(2u * at.z >= POINTS.z)];
    own.convection = (strain * v + 0.5 * cross(vorticity_at(at) - load_means_vorticity(plane).xyz, v)).x;
#endif
    return packed(own);
}
