// Damps the departures from the plane's means, which `engine/solver/channel/sponge_layers.wgsl` has stored.
#import engine/solver/components
#binds layers

fn sponge_force(velocity: Components) -> Components {
    let layer = load_layers_velocity(vec3u(0u, 0u, here.z));
    return Components(layer.x - velocity[0], layer.y - velocity[1], -velocity[2]) * layer.w;
}

fn sponge_source(index: u32, value: real) -> real {
    let at = vec3u(0u, 0u, here.z);
    return (load_layers_scalars(at)[index] - value) * load_layers_velocity(at).w;
}
