// The explicit terms at a point, in the order of `MOMENTUM`: A = ½ u·∇u, less the forces and the advection by the
// moving frame; and the flux T, less T33 on its diagonal, which joins the pressure.
#import engine/closure/flow
#import engine/solver/components
#import engine/solver/fourier/flux
#import engine/solver/settings
#options BUOYANT FORMULAS GENERAL SCALARS SPONGE
#binds inverse_spacings settings
#needs SCALAR_COUNT given_source place_of_point scalar_here sponge_source total_flux total_transport with_forces

// The clock keeps dt times a rate of mixing below about 1. So with this factor N dt stays below ½ at every point.
const STIFFNESS_OF_BUOYANCY: real = 2.2;

fn moving_frame() -> Vector {
#if GENERAL
    return Vector(settings[member].frame, settings[member].cross_frame, 0.0);
#else
    return Vector(settings[member].frame, 0.0, 0.0);
#endif
}

#if BUOYANT
// Σ bθ. What the device leaves out of θ is uniform in each plane, and so is borne by the pressure.
fn lift_here() -> Quad {
    var buoyancy = Quad();
    #unroll SCALAR_COUNT
        buoyancy += (scalar_here(tile) + Quad(0.0, mean_gradient(tile))) * settings[member].buoyancies[tile];
    #endunroll
    note_peak(MIXING, STIFFNESS_OF_BUOYANCY * sqrt(length(buoyancy.yzw)));
    return Quad(buoyancy.x);
}
#endif

fn in_each_lane(v: Vector) -> Components {
    return Components(Quad(v.x), Quad(v.y), Quad(v.z));
}

fn terms_here() -> mat2x4<real> {
    let velocity = velocity_at(here);
    let frame = moving_frame();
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
// A scalar's flux, and its own A = (½ u − frame)·∇θ + α·u, less any sources that are not uniform.
fn scalar_terms_here(index: u32, scalar: Quad) -> Quad {
    let velocity = velocity_at(here);
    let carrier = 0.5 * velocity - moving_frame();
    var convection = dot(carrier, scalar.yzw) + dot(velocity, mean_gradient(index));
#if SPONGE
    convection -= sponge_source(index, scalar.x);
#endif
#if FORMULAS
    convection -= given_source(index, place_of_point(here));
#endif
    return Quad(total_transport(ScalarSite(index, scalar.x, scalar.yzw)), convection);
}
#endif
