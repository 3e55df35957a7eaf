// ν_e = (I_LM/I_MM) Δ² |S|, with the averages of `germano.wgsl` along path lines.
struct Memory {
    lm: OnPathLines,
    mm: OnPathLines,
}

fn initial_memory(cell: Cell) -> Memory {
    let averages = first_averages(contractions(cell, filtered_cell, filtered));
    return Memory(averages.x, averages.y);
}

fn next_memory(cell: Cell, dt: real) -> Memory {
    let present = contractions(cell, filtered_cell, filtered);
    let averages = next_averages(vec2(memory.lm, memory.mm), present, cell.width, dt);
    return Memory(averages.x, averages.y);
}

fn closure(cell: Cell) -> Stress {
    return dynamic_stress(cell, ratio(memory.lm, memory.mm));
}
