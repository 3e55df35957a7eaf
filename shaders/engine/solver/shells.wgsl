// The sum over shell `here.x` in plane `here.z` of an array of modes. `energy_at(kx, row)` counts both signs of kx. Its
// quad has the kinetic energy in the first lane, or the variance of each scalar.
#options HORIZONTAL
#binds shells
#needs GRID LOWEST SHELL_OFFSET STORED energy_at

fn stored_wavenumber(axis: u32, index: u32) -> real {
    return real(i32(index) - select(0, i32(STORED[axis]), index >= GRID[axis] / 2u)) * LOWEST[axis];
}

fn run() {
#if HORIZONTAL
    let kz: real = 0.0;
#else
    let kz = stored_wavenumber(2u, here.z);
#endif
    // These radii only narrow the search, with some room to spare. The test in the inner loop decides.
    let inner_radius = max(real(here.x) - 0.6, 0.0);
    let outer_radius = real(here.x) + 0.6;
    var sum = Quad();
    for (var row = 0u; row < STORED.y; row++) {
        let ky = stored_wavenumber(1u, row);
        let across = ky * ky + kz * kz;
        if across > outer_radius * outer_radius {
            continue;
        }
        let last = min(u32(sqrt(outer_radius * outer_radius - across) / LOWEST.x), GRID.x / 2u);
        for (var x = u32(sqrt(max(inner_radius * inner_radius - across, 0.0)) / LOWEST.x); x <= last; x++) {
            let kx = real(x) * LOWEST.x;
            if u32(sqrt(kx * kx + across) + SHELL_OFFSET) == here.x {
                sum += energy_at(x, row);
            }
        }
    }
    store_shells(here, sum);
}
