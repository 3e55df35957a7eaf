// A closure's own fields, in the case's units. The first VALUE_QUADS of their array have a lane for each: first the
// transported ones, then those on path lines, and last those in place. Each transported field then has a quad with its
// source, its sink and its diffusivity, in the device's units of time and length.
#import gpu/maths
#options TRANSPORTS
#binds own_fields
#needs TRANSPORTED VALUE_QUADS

fn lanes_of_quad(quad: u32) -> vec4u {
    return 4u * quad + vec4u(0u, 1u, 2u, 3u);
}

#if TRANSPORTS
// The terms of the four fields in a quad.
struct FieldRates {
    sources: Quad,
    sinks: Quad,
    diffusivities: Quad,
}

fn are_transported(quad: u32) -> vec4<bool> {
    return lanes_of_quad(quad) < vec4u(TRANSPORTED);
}

// A lane that is not transported gets the terms of the last one that is.
fn rates_at(at: vec3u, quad: u32) -> FieldRates {
    let places = VALUE_QUADS + min(lanes_of_quad(quad), vec4u(TRANSPORTED - 1u));
    let terms = transpose(mat4x4(
        load_own_fields_field(at, places.x),
        load_own_fields_field(at, places.y),
        load_own_fields_field(at, places.z),
        load_own_fields_field(at, places.w),
    ));
    return FieldRates(terms[0], terms[1], terms[2]);
}

// The solution of de/dt = source − sink e after some time. It is stable for any sink, and keeps the sign of e.
fn relaxed(values: Quad, rates: FieldRates, time: real) -> Quad {
    let decay = rates.sinks * time;
    let lost = min(-decay_minus_one(decay), Quad(1.0));
    let share_of_source = select(Quad(1.0), lost / max(decay, Quad(1e-20)), decay > Quad(1e-20));
    return values * (1.0 - lost) + rates.sources * time * share_of_source;
}
#endif
