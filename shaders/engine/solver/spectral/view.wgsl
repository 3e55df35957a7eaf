#binds pressure

fn pressure_here() -> real {
    return load_pressure(here).x;
}
