// The explicit terms at a point, in the order of `MOMENTUM`: A = ½ u·∇u, less the forces and the advection by the
// moving frame; and the flux T, less T33 on its diagonal, which joins the pressure.
#import engine/closure/flow
#import engine/solver/components
#import engine/solver/fourier/flux
#import engine/solver/settings
#options SCALARS
#binds inverse_spacings settings
#needs total_flux total_transport with_forces

fn in_each_lane(v: Vector) -> Components {
    return Components(Quad(v.x), Quad(v.y), Quad(v.z));
}

fn terms_here() -> mat2x4<real> {
    let velocity = velocity_at(here);
    let frame = Vector(settings[member].frame, 0.0, 0.0);
    note_advection((velocity - frame) * inverse_spacings_at(here.z).xyz, Vector(1.0, 1.0, 0.0));
    let carrier = 0.5 * velocity - frame;
    // c·∇u = S c + ½ ω × c
    let convection = strain_at(here) * carrier + 0.5 * cross(vorticity_at(here), carrier);
    let rate = with_forces(in_each_lane(-convection), in_each_lane(velocity));
    let flux = total_flux(here);
    return mat2x4(
        Quad(-rate[0].x, -rate[1].x, -rate[2].x, flux.shear.x),
        Quad(flux.normal.xy - flux.normal.z, flux.shear.yz),
    );
}

#if SCALARS
// A scalar's flux, and its own A = (½ u − frame)·∇θ + α·u.
fn scalar_terms_here(index: u32, scalar: Quad) -> Quad {
    let velocity = velocity_at(here);
    let carrier = 0.5 * velocity - Vector(settings[member].frame, 0.0, 0.0);
    let convection = dot(carrier, scalar.yzw) + dot(velocity, mean_gradient(index));
    return Quad(total_transport(ScalarSite(index, scalar.x, scalar.yzw)), convection);
}
#endif
