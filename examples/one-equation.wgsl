// An equation for the subgrid energy e, which is the library's `yoshizawa` without its damping:
//   whorls run cbc --set model=custom --set model.path=one-equation.wgsl
const C_M = 0.094;
const C_EPSILON = 1.048;

struct Memory { energy: Transported }

// At the start, production balances dissipation.
fn initial_memory(cell: Cell) -> Memory {
    return Memory(C_M / C_EPSILON * squared(cell.width * cell.strain_rate));
}

fn closure(cell: Cell) -> Stress {
    diagnostics.subgrid_energy = memory.energy;
    // A cell without any energy needs a seed, or it would never produce any.
    let speed = max(sqrt(memory.energy), 1e-4 * cell.width * cell.strain_rate);
    return eddy_stress(cell, C_M * cell.width * speed);
}

// De/Dt = source − sink e + ∇·(diffusivity ∇e)
fn transport_energy(cell: Cell, stress: Stress) -> Transport {
    let source = stress.eddy_viscosity * squared(cell.strain_rate);
    let sink = C_EPSILON * sqrt(memory.energy) / cell.width;
    return Transport(source, sink, cell.viscosity + stress.eddy_viscosity);
}
