// The library's `lagrangian`: dynamic Smagorinsky with averages along path lines (Meneveau, Lund & Cabot 1996).
//   whorls run cbc --set model=custom --set model.path=lagrangian.wgsl
struct Products { velocities: Symmetric, strains: Symmetric }
struct Memory { lm: OnPathLines, mm: OnPathLines }

fn to_filter(cell: Cell) -> Products {
    return Products(outer(cell.velocity, cell.velocity), cell.strain * cell.strain_rate);
}

// L:M and M:M at this instant.
fn present(cell: Cell) -> Memory {
    let coarse = filtered_cell;
    let l = filtered.velocities - outer(coarse.velocity, coarse.velocity);
    let m = 2.0 * (filtered.strains * squared(cell.width) - coarse.strain * coarse.strain_rate * squared(coarse.width));
    return Memory(contract(l, m), contract(m, m));
}

fn initial_memory(cell: Cell) -> Memory {
    let mm = present(cell).mm;
    return Memory(0.025 * mm, mm);
}

fn next_memory(cell: Cell, dt: real) -> Memory {
    // Fluid that has been at rest starts again.
    if memory.mm <= 0.0 { return initial_memory(cell); }
    // dt/T, with T = 1.5 Δ (lm mm)^(−1/8). The product itself could pass the range of f32.
    let share = dt * sqrt(sqrt(sqrt(memory.lm) * sqrt(memory.mm))) / (1.5 * cell.width);
    let weight = share / (1.0 + share);
    let now = present(cell);
    let mm = mix(memory.mm, now.mm, weight);
    return Memory(max(mix(memory.lm, now.lm, weight), 1e-16 * mm), mm);
}

fn closure(cell: Cell) -> Stress {
    let coefficient = ratio(memory.lm, memory.mm);
    diagnostics.dynamic_coefficient = coefficient;
    return eddy_stress(cell, coefficient * squared(cell.width) * cell.strain_rate);
}
