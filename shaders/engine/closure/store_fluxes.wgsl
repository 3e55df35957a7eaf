// Stores each scalar's subgrid flux, and in the last lane its subgrid variance.
#import engine/closure/mixing
#options VORTICES
#binds fluxes scalars
#needs PLANE_STEPS SCALAR_COUNT mean_gradient

// A scalar whose spectrum has the velocity's shape has 2K F2(θ)/F2(u).
// Both are taken from the four neighbours in the plane.
fn subgrid_variance(index: u32) -> real {
#if VORTICES
    var squares = vec2<real>();
    for (var place = 0u; place < 4u; place++) {
        let axis = place / 2u;
        let side = 2 * i32(place % 2u) - 1;
        let rise = real(side) * PLANE_STEPS[axis] * mean_gradient(index)[axis];
        let change = load_scalars_field(beside(axis, side), index).x - load_scalars_field(here, index).x + rise;
        let slip = resolved_neighbour(axis, side) - closed_cell.velocity;
        squares += vec2(change * change, dot(slip, slip));
    }
    return trace(closed_stress.tau) * ratio(squares.x, squares.y);
#else
    return 0.0;
#endif
}

fn run() {
    _ = stress_here();
    for (var index = 0u; index < SCALAR_COUNT; index++) {
        store_fluxes_field(
            here,
            index,
            Quad(subgrid_flux(index, load_scalars_field(here, index).yzw), subgrid_variance(index)),
        );
    }
}
