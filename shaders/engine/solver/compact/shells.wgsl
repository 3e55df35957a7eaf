// What `engine/solver/shells.wgsl` sums.
// Over the signs of a wavevector, Hartley's modes hold the energy that Fourier's do.
#options SCALARS TRANSFER
#binds advected closed modes
#needs FIRST_SCALAR NORMALISATION ROW_POINTS SCALAR_COUNT

fn hartley_energy(x: u32, row: u32) -> Quad {
    let at = vec3u(x / 4u, row, here.z);
    var energies = Quad();
#if SCALARS
    #unroll SCALAR_COUNT
        let mode = load_modes_field(at, FIRST_SCALAR + tile)[x % 4u] * NORMALISATION;
        energies[tile] = mode * mode;
    #endunroll
#else
    let mode = Vector(load_modes_u(at)[x % 4u], load_modes_v(at)[x % 4u], load_modes_w(at)[x % 4u]) * NORMALISATION;
#if TRANSFER
    // The rates of change by advection, and by advection and the closure together.
    let by_advection = dot(mode, transpose(load_advected_velocity(at))[x % 4u]) * NORMALISATION;
    let by_both = dot(mode, transpose(load_closed_velocity(at))[x % 4u]) * NORMALISATION;
    energies = Quad(by_advection, by_both - by_advection, 0.0, 0.0);
#else
    energies.x = 0.5 * dot(mode, mode);
#endif
#endif
    return energies;
}

fn energy_at(x: u32, row: u32) -> Quad {
    // The mean and the Nyquist mode are their own mirrors.
    if x % (ROW_POINTS / 2u) == 0u {
        return hartley_energy(x, row);
    }
    return hartley_energy(x, row) + hartley_energy(ROW_POINTS - x, row);
}
