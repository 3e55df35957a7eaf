// De/Dt = ν_e |S|² + ∇·((ν + ν_e) ∇e) − C_ε e^(3/2)/ℓ, with ν_e = C_m ℓ √e: Yoshizawa & Horiuti (1985).
struct Memory {
    energy: Transported,
}

// ℓ. Damping scales ν_e of the balance below as it does Smagorinsky's.
fn eddy_length(cell: Cell) -> real {
    return cell.width * sqrt(cell.damping);
}

// By default, production balances dissipation.
fn initial_memory(cell: Cell) -> Memory {
    let balanced = parameters.constant / parameters.dissipation * squared(eddy_length(cell) * cell.strain_rate);
    return Memory(select(balanced, parameters.initial_energy, parameters.initial_energy >= 0.0));
}

fn closure(cell: Cell) -> Stress {
    // Production grows with √e, so a cell without any energy needs a seed.
    let speed = max(sqrt(max(memory.energy, 0.0)), 1e-4 * cell.width * cell.strain_rate);
    return eddy_stress(cell, parameters.constant * eddy_length(cell) * speed);
}

fn transport_energy(cell: Cell, stress: Stress) -> Transport {
    let sink = parameters.dissipation * ratio(sqrt(max(memory.energy, 0.0)), eddy_length(cell));
    diagnostics.subgrid_energy = memory.energy;
    diagnostics.subgrid_energy_dissipation = sink * memory.energy;
    return Transport(stress.eddy_viscosity * squared(cell.strain_rate), sink, cell.viscosity + stress.eddy_viscosity);
}
