// Over the signs of a wavevector, Hartley's modes hold the energy that Fourier's do.
#binds modes
#needs NORMALISATION ROW_POINTS

fn hartley_energy(x: u32, row: u32) -> real {
    let at = vec3u(x / 4u, row, here.z);
    let mode = Vector(load_modes_u(at)[x % 4u], load_modes_v(at)[x % 4u], load_modes_w(at)[x % 4u]) * NORMALISATION;
    return 0.5 * dot(mode, mode);
}

fn energy_at(x: u32, row: u32) -> real {
    if x % (ROW_POINTS / 2u) == 0u { return hartley_energy(x, row); }
    return hartley_energy(x, row) + hartley_energy(ROW_POINTS - x, row);
}
