// The explicit terms at a point, in the order of `MOMENTUM`: A = ½ u·∇u, less the forces and the advection by the moving
// frame; and the flux T, less T33 on its diagonal, which joins the pressure.
#import closure/flow
#import solver/components
#import solver/settings
#binds inverse_spacings settings
#needs total_flux with_forces

fn in_each_lane(v: Vector) -> Components {
    return Components(Quad(v.x), Quad(v.y), Quad(v.z));
}

fn first_terms(at: vec3u) -> Quad {
    let v = velocity_at(at);
    let frame = Vector(settings[member].frame, 0.0, 0.0);
    note_peak(dot(abs(v - frame), inverse_spacings_at(at.z).xyz));
    let carrier = 0.5 * v - frame;
    let convection = strain_at(at) * carrier + 0.5 * cross(vorticity_at(at), carrier);
    let rate = with_forces(in_each_lane(-convection), in_each_lane(v));
    return Quad(-rate[0].x, -rate[1].x, -rate[2].x, total_flux(at).shear.x);
}

fn second_terms(at: vec3u) -> Quad {
    let flux = total_flux(at);
    return Quad(flux.normal.xy - flux.normal.z, flux.shear.yz);
}

fn report() {
    if word(0u) == 0u { report_peak(ADVECTION); }
}
