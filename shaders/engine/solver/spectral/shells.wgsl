// What `engine/solver/shells.wgsl` sums: the energy ½ |u|² of the modes ±kx together, or with SCALARS each scalar's
// |θ|².
#options SCALARS
#binds state
#needs FIRST_SCALAR GRID SCALAR_COUNT

// The squared magnitude of mode `x`, which is one of the two in its quad. It is halved for kx = 0, which has no mirror.
fn own_square(squares: Quad, x: u32) -> real {
    return select(squares.x + squares.y, squares.z + squares.w, x % 2u == 1u) * select(real(1.0), real(0.5), x == 0u);
}

fn energy_at(x: u32, row: u32) -> Quad {
    var energies = Quad();
    if x == GRID.x / 2u {
        return energies;
    }
    let at = vec3u(x / 2u, row, here.z);
#if SCALARS
    #unroll SCALAR_COUNT
        let modes = load_state_field(at, FIRST_SCALAR + tile);
        energies[tile] = 2.0 * own_square(modes * modes, x);
    #endunroll
#else
    let modes = load_state_velocity(at);
    energies.x = own_square(modes[0] * modes[0] + modes[1] * modes[1] + modes[2] * modes[2], x);
#endif
    return energies;
}
