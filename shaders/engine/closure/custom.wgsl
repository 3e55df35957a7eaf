// Hands a user's closure its inputs in the case's own units, and brings its stress back to the solver's.
#import engine/closure/cell
#import engine/closure/flow
#options BUOYANCY_GRADIENT EDDY_PRANDTL FRAME_ROTATION JACOBIAN RESOLVED_WIDTH ROTATION WALL_LENGTH
#binds gaps settings
#needs RESOLVED_SHARE STEPS beside closure length_unit read_parameters resolved_neighbour velocity_unit

// The velocity one filter cell away along x (axis 0) or y (axis 1), on the side that has this sign.
fn neighbour(axis: u32, side: i32) -> Vector {
    return resolved_neighbour(min(axis, 1u), sign(side)) * velocity_unit();
}

// From the cell to one of its 26 neighbours. Each of `cells` counts as −1, 0 or 1.
fn neighbour_offset(cells: vec3i) -> Vector {
    let gaps = gaps_at(homogeneous_at().z);
    return Vector(sign(cells)) * Vector(STEPS.xy, select(gaps.y, gaps.x, cells.z > 0)) * length_unit();
}

fn neighbour_velocity(cells: vec3i) -> Vector {
    // A plane that lies in a wall has no gaps, and takes no neighbours along z.
    let sides = sign(cells) * vec3i(1, 1, i32(gaps_at(homogeneous_at().z).x > 0.0));
    let at = vec3u(beside(0u, sides.x).x, beside(1u, sides.y).y, beside_along_z(sides.z).z);
    return velocity_at(at) * select(reflection(sides.z), Vector(1.0), sides.z == 0) * velocity_unit();
}

fn cell_in_case_units(scaled: Cell) -> Cell {
    let metre = length_unit();
    let speed = velocity_unit();
    let rate = speed / metre;
    return Cell(
        scaled.velocity * speed,
        scaled.gradient * rate,
        scaled.strain * rate,
        scaled.vorticity * rate,
        scaled.strain_rate * rate,
        scaled.rotation_rate * rate,
        scaled.spacing * metre,
        scaled.width * metre,
        scaled.viscosity * speed * metre,
        scaled.wall_distance * metre,
        scaled.friction_velocity * speed,
        scaled.damping,
#if JACOBIAN
        transpose(scaled.gradient) * rate,
#endif
#if ROTATION
        transpose(gradient_from(Matrix(), scaled.vorticity)) * rate,
#endif
#if RESOLVED_WIDTH
        scaled.width * metre * RESOLVED_SHARE,
#endif
#if BUOYANCY_GRADIENT
        // It is gathered in the case's units.
        scaled.buoyancy_gradient,
#endif
#if FRAME_ROTATION
        Vector(
            settings[member].frame_rotation[0],
            settings[member].frame_rotation[1],
            settings[member].frame_rotation[2]
        ),
#endif
#if WALL_LENGTH
        settings[member].kappa * (scaled.wall_distance + settings[member].roughness) * metre,
#endif
#if EDDY_PRANDTL
        settings[member].eddy_prandtl,
#endif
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
