// ν_e = (C2/β) Δ² |S|, with β = max(C4/C2, 1/8): Bou-Zeid, Meneveau & Parlange (2005). C2 and C4 are the ratios of
// `germano.wgsl` for the two test filters.
struct Memory {
    lm: OnPathLines,
    mm: OnPathLines,
    wide_lm: OnPathLines,
    wide_mm: OnPathLines,
}

fn initial_memory(cell: Cell) -> Memory {
    let narrow = first_averages(contractions(cell, filtered_cell, filtered));
    let wide = first_averages(contractions(cell, filtered_wide_cell, filtered_wide));
    return Memory(narrow.x, narrow.y, wide.x, wide.y);
}

fn next_memory(cell: Cell, dt: real) -> Memory {
    let narrow_now = contractions(cell, filtered_cell, filtered);
    let wide_now = contractions(cell, filtered_wide_cell, filtered_wide);
    let narrow = next_averages(vec2(memory.lm, memory.mm), narrow_now, cell.width, dt);
    let wide = next_averages(vec2(memory.wide_lm, memory.wide_mm), wide_now, cell.width, dt);
    return Memory(narrow.x, narrow.y, wide.x, wide.y);
}

fn closure(cell: Cell) -> Stress {
    let narrow = ratio(memory.lm, memory.mm);
    let dependence = max(ratio(ratio(memory.wide_lm, memory.wide_mm), narrow), 0.125);
    return dynamic_stress(cell, narrow / dependence);
}
