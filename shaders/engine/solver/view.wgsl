// Fills `View`, whose members are declared in `src/measurement/tables.rs`, with what ParaView shows.
#import engine/closure/flow
#import engine/solver/stress
#binds view
#needs VIEW_QUADS View packed pressure_here

fn run() {
    let strain = strain_at(here);
    var own: View;
    own.velocity = velocity_at(here);
    own.pressure = pressure_here();
    own.vorticity = vorticity_at(here);
    own.q_criterion = 0.25 * dot(own.vorticity, own.vorticity) - 0.5 * contract(strain, strain);
    own.subgrid_energy = subgrid_energy(stress_at(here));
    own.eddy_viscosity = stress_at(here).eddy_viscosity;
    var quads = packed(own);
    for (var quad = 0u; quad < VIEW_QUADS; quad++) { store_view_field(here, quad, quads[quad]); }
}
