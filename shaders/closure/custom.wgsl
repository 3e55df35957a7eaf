// Hands a user's closure its inputs in the case's own units, and brings its stress back to the solver's.
#import closure/cell
#needs closure length_unit read_parameters resolved_neighbour velocity_unit

fn neighbour(axis: u32, side: i32) -> Vector {
    return resolved_neighbour(min(axis, 1u), sign(side)) * velocity_unit();
}

fn cell_in_case_units(scaled: Cell) -> Cell {
    let metre = length_unit();
    let speed = velocity_unit();
    let rate = speed / metre;
    return Cell(
        scaled.velocity * speed, scaled.gradient * rate, scaled.strain * rate, scaled.vorticity * rate,
        scaled.strain_rate * rate, scaled.rotation_rate * rate, scaled.spacing * metre, scaled.width * metre,
        scaled.viscosity * speed * metre, scaled.wall_distance * metre, scaled.friction_velocity * speed, scaled.damping,
    );
}

fn closure_in_case_units(scaled: Cell) -> Stress {
    let speed = velocity_unit();
    read_parameters();
    let stress = closure(cell_in_case_units(scaled));
    let diffusivity = speed * length_unit();
    let tau = stress.tau * (1.0 / speed) * (1.0 / speed);
    return Stress(tau, stress.eddy_viscosity / diffusivity, stress.stiffness / diffusivity, stress.note);
}
