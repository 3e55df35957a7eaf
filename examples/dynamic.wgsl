// Dynamic Smagorinsky (Germano et al. 1991; Lilly 1992), which is the library's `dynamic-smagorinsky`:
//   whorls run cbc --set model=custom --set model.path=dynamic.wgsl
struct Products { velocities: Symmetric, strains: Symmetric }
struct Contractions { lm: real, mm: real }

fn to_filter(cell: Cell) -> Products {
    return Products(outer(cell.velocity, cell.velocity), cell.strain * cell.strain_rate);
}

fn to_average(cell: Cell) -> Contractions {
    let coarse = filtered_cell;
    let l = filtered.velocities - outer(coarse.velocity, coarse.velocity);
    let m = 2.0 * (filtered.strains * squared(cell.width) - coarse.strain * coarse.strain_rate * squared(coarse.width));
    return Contractions(contract(l, m), contract(m, m));
}

fn closure(cell: Cell) -> Stress {
    let coefficient = max(ratio(averaged.lm, averaged.mm), 0.0);
    diagnostics.dynamic_coefficient = coefficient;
    return eddy_stress(cell, coefficient * squared(cell.width) * cell.strain_rate);
}
