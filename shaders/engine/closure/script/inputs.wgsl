// Gathers all that a staged closure can read at `here`. Word 1 is the stage, or 3 between steps.
#import engine/closure/custom
#import engine/closure/evaluate
#import engine/closure/script/interface
#options BUOYANCY_GRADIENT READS_SCALARS SCALAR_VALUES TEST_CELL TEST_VORTICITY WALLS
#binds carried formed settings
#needs POINTS SCALAR_COUNT TEST_AXES TEST_BUOYANCY_QUAD length_unit mean_gradient read_inputs read_parameters
#needs scalar_unit

#if READS_SCALARS
// What the device leaves out of a scalar, in the case's units.
fn scalar_background(index: u32, wall_distance: real) -> real {
    let to_come = settings[member].scalar_rises[index] * settings[member].share_left;
    var background = settings[member].scalar_offsets[index] - to_come;
#if WALLS
    // Between resolved walls the mean gradient is that of the line between their values.
    let level = select(wall_distance - 1.0, 1.0 - wall_distance, 2u * here.z >= POINTS.z);
    background += mean_gradient(index).z * level * scalar_unit(index);
#endif
    return background;
}

// Fills `scalars_here`, and returns the gradient of the buoyancy.
fn read_scalars(wall_distance: real) -> Vector {
    var buoyancy_gradient = Vector();
    #unroll SCALAR_COUNT
        let held = load_carried_field(here, tile);
        var value = held.x * scalar_unit(tile);
#if SCALAR_VALUES
        value += scalar_background(tile, wall_distance);
#endif
        let gradient = (held.yzw + mean_gradient(tile)) * (scalar_unit(tile) / length_unit());
        scalars_here[tile] = Quad(value, gradient);
        buoyancy_gradient += gradient * settings[member].scalar_buoyancies[tile];
    #endunroll
    return buoyancy_gradient;
}
#endif

#if TEST_CELL
// The cell of the filtered flow that begins at this field. The filter is so many times wider than Δ along each of its
// axes, and so many in the mean.
fn test_cell(scaled: Cell, first: u32, along_axes: real, in_the_mean: real) -> Cell {
    let velocity_quad = load_formed_field(here, first);
    var cell = scaled;
    cell.velocity = velocity_quad.xyz;
    cell.strain = strain_from(velocity_quad, load_formed_field(here, first + 1u));
#if TEST_VORTICITY
    cell.vorticity = load_formed_field(here, first + 2u).xyz;
#endif
#if BUOYANCY_GRADIENT
    cell.buoyancy_gradient = load_formed_field(here, first + TEST_BUOYANCY_QUAD).xyz;
#endif
    cell.gradient = gradient_from(cell.strain, cell.vorticity);
    cell.strain_rate = magnitude(cell.strain);
    cell.rotation_rate = length(cell.vorticity);
    cell.spacing *= select(Vector(1.0), Vector(along_axes), vec3u(0u, 1u, 2u) < vec3u(TEST_AXES));
    cell.width *= in_the_mean;
    return cell_in_case_units(cell);
}
#endif

// The cell at `here` in the case's units. The closure's other inputs are then those of this point too.
fn cell_here() -> Cell {
    read_parameters();
    var scaled = gather();
#if READS_SCALARS
    let buoyancy_gradient = read_scalars(scaled.wall_distance);
#if BUOYANCY_GRADIENT
    scaled.buoyancy_gradient = buoyancy_gradient;
#endif
#endif
    read_inputs(scaled);
    return cell_in_case_units(scaled);
}
