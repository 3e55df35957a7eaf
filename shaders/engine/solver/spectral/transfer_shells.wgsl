// What `engine/solver/shells.wgsl` sums: the rates at which advection and the closure feed the modes ±kx together.
#binds transfers
#needs GRID

fn energy_at(x: u32, row: u32) -> Quad {
    if x == GRID.x / 2u {
        return Quad();
    }
    let rates = load_transfers(vec3u(x / 2u, row, here.z));
    return Quad(select(rates.xy, rates.zw, x % 2u == 1u) * select(real(2.0), real(1.0), x == 0u), 0.0, 0.0);
}
