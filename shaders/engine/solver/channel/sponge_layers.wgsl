// For each plane, (U, V, 0) with the sponge's rate, and the mean of each scalar. The rate rises as sin² to the top.
#import gpu/elementary
#options SCALARS
#binds layers levels planes settings
#needs FIRST_SCALAR SCALAR_COUNT

fn run() {
    let lowest = settings[member].sponge_level;
    let rise = sine(0.5 * PI * max(levels_at(here.z).x - lowest, 0.0) / (1.0 - lowest));
    let velocity = load_planes_velocity(here);
    store_layers_velocity(here, Quad(velocity[0].x, velocity[1].x, 0.0, settings[member].sponge_rate * rise * rise));
    var means = Quad();
#if SCALARS
    #unroll SCALAR_COUNT
        means[tile] = load_planes_field(here, FIRST_SCALAR + tile).x;
    #endunroll
#endif
    store_layers_scalars(here, means);
}
