// An implicit step of the transported fields' diffusion between the walls, by finite volumes and Thomas's algorithm.
// A field is 0 in a resolved wall, and has no flux through any other.
#import engine/closure/memory/fields
#import engine/solver/settings
#options FREE_END SLIP
#binds factors levels values
#needs POINTS

fn run() {
    let is_transported = are_transported(field);
    // dt K over the distance, for the face below the plane.
    var from_below = Quad();
    var factor = Quad();
    var solved = Quad();
    var diffusivities = rates_at(along(2u, 0u), field).diffusivities;
    for (var plane = 0u; plane < POINTS.z; plane++) {
        let at = along(2u, plane);
        // (·, the cell's height, one over the distance to the plane above, 1 in a resolved wall)
        let level = levels_at(plane);
        let next_diffusivities = rates_at(along(2u, min(plane + 1u, POINTS.z - 1u)), field).diffusivities;
        let on_face = 0.5 * (diffusivities + next_diffusivities);
        let from_above = select(Quad(), on_face * (time_step() * level.z), is_transported);
        let pivot = level.y + from_above + from_below * (1.0 - factor);
        let given = load_values_field(at, field);
        factor = from_above / pivot;
        solved = select(given, (level.y * given + from_below * solved) / pivot, is_transported);
#if SLIP
#else
#if FREE_END
        if level.w > 0.0 {
#else
        if plane == 0u || plane == POINTS.z - 1u {
#endif
            factor = Quad();
            solved = select(given, Quad(), is_transported);
        }
#endif
        store_factors_field(at, field, factor);
        store_values_field(at, field, solved);
        from_below = from_above;
        diffusivities = next_diffusivities;
    }
    for (var above = POINTS.z - 1u; above > 0u; above--) {
        let at = along(2u, above - 1u);
        solved = load_values_field(at, field) + load_factors_field(at, field) * solved;
        store_values_field(at, field, solved);
    }
}
