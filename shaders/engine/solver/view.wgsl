// Fills `View`, whose members are declared in `src/engine/measurement/viewed.rs`, with what ParaView shows.
#import engine/closure/flow
#import engine/solver/stress
#options DIAGNOSTICS SHOWS_GRADIENT SHOWS_STRESS
#binds formed view
#needs DIAGNOSTIC_QUADS FIRST_DIAGNOSTIC FIRST_OF_GRADIENT FIRST_OF_STRESS VIEW_QUADS View packed pressure_here

fn run() {
    let strain = strain_at(here);
    var shown: View;
    shown.velocity = velocity_at(here);
    shown.pressure = pressure_here();
    shown.vorticity = vorticity_at(here);
    shown.q_criterion = 0.25 * dot(shown.vorticity, shown.vorticity) - 0.5 * contract(strain, strain);
    shown.subgrid_energy = subgrid_energy(stress_at(here));
    shown.eddy_viscosity = stress_at(here).eddy_viscosity;
    var quads = packed(shown);
    for (var quad = 0u; quad < VIEW_QUADS; quad++) {
        store_view_field(here, quad, quads[quad]);
    }
#if DIAGNOSTICS
    #unroll DIAGNOSTIC_QUADS
        store_view_field(here, VIEW_QUADS + tile, load_formed_field(here, FIRST_DIAGNOSTIC + tile));
    #endunroll
#endif
#if SHOWS_STRESS
    let stress = stress_at(here);
    let dissipation = -contract(symmetric(stress.normal, stress.shear), strain);
    store_view_field(here, FIRST_OF_STRESS, Quad(stress.normal, dissipation));
    store_view_field(here, FIRST_OF_STRESS + 1u, Quad(stress.shear, 0.0));
#endif
#if SHOWS_GRADIENT
    let gradient = gradient_from(strain, shown.vorticity);
    #unroll 3
        store_view_field(here, FIRST_OF_GRADIENT + tile, Quad(gradient[tile], 0.0));
    #endunroll
#endif
}
