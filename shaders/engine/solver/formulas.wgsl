// A case's force and sources from formulas, in the device's units. `src/engine/formula_code.rs` writes the functions of
// an event, which is (x, y, z, t) in the case's units.
#import engine/solver/settings
#import gpu/elementary
#binds settings
#needs force_formula source_formula

fn formula_number(index: u32) -> real {
    return settings[member].formula_numbers[index];
}

// A place is measured from the lowest corner, and word 0 is the stage.
fn event_at(place: Vector) -> Quad {
    return Quad(place * length_unit(), settings[member].stage_times[word(0u)]);
}

fn given_force(axis: u32, place: Vector) -> real {
    return force_formula(axis, event_at(place)) * settings[member].force_scale;
}

fn given_source(index: u32, place: Vector) -> real {
    return source_formula(index, event_at(place)) * settings[member].source_scales[index];
}
