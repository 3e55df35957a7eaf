// Gathers the packed fields at the centres into the flow at points.
#import engine/solver/compact/points
#options VORTICITY
#binds along_x along_y along_z flow shears

fn run() {
    let shears = load_shears_strain(here);
    let velocity = transpose(Block(
        load_along_x_centred(here),
        load_along_y_centred(here),
        load_along_z_centred(here),
        load_along_x_u(here),
    ));
    let strain = transpose(Block(load_along_y_v(here), shears[0], shears[1], shears[2]));
#if VORTICITY
    let vorticity = transpose(Block(load_shears_x(here), load_shears_y(here), load_shears_z(here), Quad()));
#endif
    #unroll 4
        if tile < 2u || is_full() {
            store_flow_velocity(point(tile), velocity[tile]);
            store_flow_strain(point(tile), strain[tile]);
#if VORTICITY
            store_flow_vorticity(point(tile), vorticity[tile]);
#endif
        }
    #endunroll
}
