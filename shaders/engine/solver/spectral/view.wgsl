// The pressure for `engine/solver/view.wgsl`, which has been transformed to the points.
#binds pressure

fn pressure_here() -> real {
    return load_pressure(here).x;
}
