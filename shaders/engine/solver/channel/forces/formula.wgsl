// The force and the sources from formulas at `here`. Word 0 is the stage.
#import engine/solver/components
#import engine/solver/formulas
#binds levels settings
#needs POINT_STEPS STAGE_SHARES

// During a step the points move with its frame.
fn place_of_point(at: vec3u) -> Vector {
    let frame = vec2(settings[member].frame, settings[member].cross_frame);
    let drift = frame * (STAGE_SHARES[word(0u)] * time_step());
    return Vector(vec2<real>(at.xy) * POINT_STEPS.xy + drift, 1.0 + levels_at(at.z).x);
}

fn force_at(at: vec3u) -> Vector {
    let place = place_of_point(at);
    return Vector(given_force(0u, place), given_force(1u, place), given_force(2u, place));
}

fn formula_force(velocity: Components) -> Components {
    let force = force_at(here);
    return Components(Quad(force.x), Quad(force.y), Quad(force.z));
}
