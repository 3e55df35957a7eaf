#binds state
#needs GRID

fn energy_at(x: u32, row: u32) -> real {
    if x == GRID.x / 2u { return 0.0; }
    let modes = load_state_velocity(vec3u(x / 2u, row, here.z));
    let squares = modes[0] * modes[0] + modes[1] * modes[1] + modes[2] * modes[2];
    return select(squares.x + squares.y, squares.z + squares.w, x % 2u == 1u) * select(real(1.0), real(0.5), x == 0u);
}
