// On the faces of each axis, replaces a scalar's slope by its flux ½ uθ − D ∂θ/∂x + q, and its value by u (½ ∂θ/∂x +
// α).
#import engine/solver/settings
#options CLOSED
#binds along_x along_y along_z state stress
#needs ON_FACES SCALAR_COUNT SUBGRID_FLUXES

fn terms(index: u32, axis: u32, velocity: Quad, slope: Quad, value: Quad) -> mat2x4<real> {
    var flux = 0.5 * velocity * value - diffusivity(index) * slope;
#if CLOSED
    flux += load_stress_field(here, SUBGRID_FLUXES + 3u * index + axis);
#endif
    return mat2x4(flux, velocity * (0.5 * slope + mean_gradient(index)[axis]));
}

fn run() {
    let velocity = load_state_velocity(here);
    for (var index = 0u; index < SCALAR_COUNT; index++) {
        let slope = ON_FACES + 2u * index;
        let value = slope + 1u;
        let x = terms(index, 0u, velocity[0], load_along_x_field(here, slope), load_along_x_field(here, value));
        let y = terms(index, 1u, velocity[1], load_along_y_field(here, slope), load_along_y_field(here, value));
        let z = terms(index, 2u, velocity[2], load_along_z_field(here, slope), load_along_z_field(here, value));
        #unroll 2
            store_along_x_field(here, slope + tile, x[tile]);
            store_along_y_field(here, slope + tile, y[tile]);
            store_along_z_field(here, slope + tile, z[tile]);
        #endunroll
    }
}
