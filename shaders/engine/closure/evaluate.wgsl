// Gathers the cell at `here`, and calls the closure.
#import engine/closure/cell
#import engine/closure/flow
#options AVERAGED CUSTOM DAMPED DIFFUSIVE FLUCTUATING FREE_END FRICTION SCALARS SLIP
#binds flow means planes
#needs POINTS REACH SPACING closure closure_in_case_units modelled_friction note_diffusion viscosity

const VAN_DRIEST_LENGTH: real = 25.0;

// The point `side` (−1 or 1) filter cells away along x (axis 0) or y (axis 1).
fn beside(axis: u32, side: i32) -> vec3u {
    let count = i32(POINTS[axis]);
    let index = i32(here[axis]) + side * i32(REACH);
    return along(axis, u32(index + select(0, count, index < 0) - select(0, count, index >= count)));
}

fn resolved_neighbour(axis: u32, side: i32) -> Vector {
    return velocity_at(beside(axis, side));
}

fn gather() -> Cell {
    // (spacing along z, filter width, distance to the wall, largest squared wavenumber)
    let plane = planes_at(homogeneous_at().z);
    let velocity_quad = load_flow_velocity(here);
    var cell: Cell;
    cell.velocity = velocity_quad.xyz;
    cell.strain = strain_from(velocity_quad, load_flow_strain(here));
    cell.vorticity = vorticity_at(here);
    cell.gradient = gradient_from(cell.strain, cell.vorticity);
    cell.spacing = Vector(SPACING.xy, plane.x);
    cell.width = plane.y;
    cell.viscosity = viscosity();
    cell.wall_distance = plane.z;
    cell.damping = 1.0;
    // (S:S, ω·ω)
    var squares = vec2(contract(cell.strain, cell.strain), dot(cell.vorticity, cell.vorticity));
#if AVERAGED
    squares = load_means_squares(homogeneous_at()).xy;
#endif
#if FLUCTUATING
    let mean_strain = strain_from(load_means_velocity(homogeneous_at()), load_means_strain(homogeneous_at()));
    let mean_vorticity = load_means_vorticity(homogeneous_at()).xyz;
#if AVERAGED
    squares = max(
        squares - vec2(contract(mean_strain, mean_strain), dot(mean_vorticity, mean_vorticity)),
        vec2<real>(),
    );
#else
    let deviation = cell.strain - mean_strain;
    squares = vec2(
        contract(deviation, deviation),
        dot(cell.vorticity - mean_vorticity, cell.vorticity - mean_vorticity),
    );
#endif
#endif
    cell.strain_rate = sqrt(2.0 * squares.x);
    cell.rotation_rate = sqrt(squares.y);
#if FRICTION
#if SLIP
    cell.friction_velocity = modelled_friction();
#else
    // τ_w = 2ν |S13| at each wall.
    let lower_strain = length(load_means_strain(vec3u()).zw);
    let upper_strain = length(load_means_strain(vec3u(0u, 0u, POINTS.z - 1u)).zw);
#if FREE_END
    // That end has no strain, and the mean is over the other alone.
    let wall_strains = 2.0 * (lower_strain + upper_strain);
#else
    let wall_strains = lower_strain + upper_strain;
#endif
    cell.friction_velocity = sqrt(cell.viscosity * wall_strains);
#endif
#endif
#if DAMPED
    let z_plus = ratio(cell.wall_distance * cell.friction_velocity, cell.viscosity);
    // (1 − exp(−z⁺/A⁺))²
    cell.damping = squared(decay_minus_one(Quad(z_plus / VAN_DRIEST_LENGTH)).x);
#endif
    return cell;
}

#if SCALARS
// What `stress_here` last took and gave, from which the scalars' fluxes follow.
var<private> closed_cell: Cell;
var<private> closed_stress: Stress;
#endif

fn stress_here() -> Stress {
    let cell = gather();
#if CUSTOM
    let stress = closure_in_case_units(cell);
#else
    let stress = closure(cell);
#endif
#if SCALARS
    closed_cell = cell;
    closed_stress = stress;
#endif
#if DIFFUSIVE
    note_diffusion(stress.stiffness, planes_at(homogeneous_at().z).w);
#endif
    return stress;
}
