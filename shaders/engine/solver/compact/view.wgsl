// The pressure for `engine/solver/view.wgsl`, from its packed field.
#binds pressure

fn pressure_here() -> real {
    return load_pressure(vec3u(here.x / 4u, here.yz))[here.x % 4u];
}
