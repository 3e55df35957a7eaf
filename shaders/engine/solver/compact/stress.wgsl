// Evaluates the closure at the four centres that a quad covers, and stores its stress as six packed fields. Three more
// hold the subgrid flux of each scalar.
#import engine/closure/tensor
#import engine/solver/compact/points
#import engine/solver/components
#import engine/solver/settings
#options SCALARS
#binds result scalars
#needs SCALAR_COUNT SUBGRID_FLUXES stress_here subgrid_flux

fn run() {
    let quad = here;
    let count = select(2u, 4u, is_full());
    var normal = Components();
    var shear = Components();
#if SCALARS
    var fluxes = array<Components, SCALAR_COUNT>();
#endif
    for (var lane = 0u; lane < count; lane++) {
        here.x = 4u * quad.x + lane;
        let tau = stress_here().tau;
        normal = with_lane(normal, lane, normal_part(tau));
        shear = with_lane(shear, lane, shear_part(tau));
#if SCALARS
        #unroll SCALAR_COUNT
            fluxes[tile] = with_lane(fluxes[tile], lane, subgrid_flux(tile, load_scalars_field(here, tile).yzw));
        #endunroll
#endif
    }
#if SCALARS
    #unroll SCALAR_COUNT
        for (var axis = 0u; axis < 3u; axis++) {
            store_result_field(quad, SUBGRID_FLUXES + 3u * tile + axis, fluxes[tile][axis]);
        }
    #endunroll
#endif
    store_result_normal(quad, normal);
    store_result_shear(quad, shear);
    report_limits();
}

// The fields, with this lane of each replaced by a component of `value`.
fn with_lane(fields: Components, lane: u32, value: Vector) -> Components {
    let chosen = vec4u(0u, 1u, 2u, 3u) == vec4u(lane);
    return Components(
        select(fields[0], Quad(value.x), chosen),
        select(fields[1], Quad(value.y), chosen),
        select(fields[2], Quad(value.z), chosen),
    );
}
