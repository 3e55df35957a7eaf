// De/Dt = ν_e |S|² − D_e N² + ∇·(2ν_e ∇e) − C_ε e^(3/2)/ℓ, with ν_e = C_m ℓ √e: Deardorff (1980) and Moeng (1984).
struct Memory {
    energy: Transported,
}

// C_ε = LEAST_DISSIPATION + FURTHER_DISSIPATION ℓ/Δ
const LEAST_DISSIPATION = 0.19;
const FURTHER_DISSIPATION = 0.74;

// Δ. Damping scales ν_e of the balance below as it does Smagorinsky's.
fn neutral_length(cell: Cell) -> real {
    return cell.width * sqrt(cell.damping);
}

// By default, production balances the dissipation of a neutral layer.
fn initial_memory(cell: Cell) -> Memory {
    let share = parameters.constant / (LEAST_DISSIPATION + FURTHER_DISSIPATION);
    let balanced = share * squared(neutral_length(cell) * cell.strain_rate);
    return Memory(select(balanced, parameters.initial_energy, parameters.initial_energy >= 0.0));
}

// √e. Production grows with it, so a cell without any energy needs a seed.
fn eddy_speed(cell: Cell) -> real {
    let rate = sqrt(squared(cell.strain_rate) + max(-cell.buoyancy_gradient.z, 0.0));
    return max(sqrt(max(memory.energy, 0.0)), 1e-4 * cell.width * rate);
}

// ℓ/Δ. In stable air an eddy can rise only 0.76 √e/N.
fn length_share(cell: Cell) -> real {
    let needed_speed = neutral_length(cell) * sqrt(max(cell.buoyancy_gradient.z, 0.0));
    return select(real(1.0), min(ratio(0.76 * eddy_speed(cell), needed_speed), 1.0), needed_speed > 0.0);
}

fn eddy_diffusivity(cell: Cell, stress: Stress) -> real {
    return (1.0 + 2.0 * length_share(cell)) * stress.eddy_viscosity;
}

fn closure(cell: Cell) -> Stress {
    return eddy_stress(cell, parameters.constant * length_share(cell) * neutral_length(cell) * eddy_speed(cell));
}

fn scalar_flux(cell: Cell, stress: Stress, scalar: Scalar) -> ScalarFlux {
    return eddy_flux(scalar, eddy_diffusivity(cell, stress));
}

fn transport_energy(cell: Cell, stress: Stress) -> Transport {
    let speed = eddy_speed(cell);
    let share = length_share(cell);
    let decay = (LEAST_DISSIPATION + FURTHER_DISSIPATION * share) * ratio(speed, share * neutral_length(cell));
    let lift = -eddy_diffusivity(cell, stress) * cell.buoyancy_gradient.z;
    diagnostics.subgrid_energy = memory.energy;
    diagnostics.subgrid_energy_dissipation = decay * memory.energy;
    diagnostics.subgrid_buoyancy_flux = lift;

    // The work against buoyancy counts as a sink, which cannot make e negative.
    let source = stress.eddy_viscosity * squared(cell.strain_rate) + max(lift, 0.0);
    let sink = decay + ratio(max(-lift, 0.0), speed * speed);
    return Transport(source, sink, 2.0 * stress.eddy_viscosity);
}
