// Transforms along x the two quads that `terms_here` forms at each point, and keeps the first FIELDS of their lanes.
// Each scalar has one more quad, in the slots from FIRST_SCALAR_SLOT on. With ON_CHIP, its slot first holds the scalar
// itself, which is never stored at the points. With FLOW_ON_CHIP, the slots before those first hold the flow likewise.
#import gpu/fft/rows
#options FLOW_ON_CHIP ON_CHIP SCALARS TOGETHER WHOLE_PLANE
#binds result scalars
#needs FIELDS FIRST_SCALAR FIRST_SCALAR_SLOT SCALAR_COUNT SCALAR_LANES SLOTS peek peek_at poke scalar_modes
#needs scalar_terms_here terms_here

fn store_lanes(modes: FourFields, j: u32, first: u32, count: u32) {
    #unroll 4
        if tile < count {
            store_result_field(along(0u, j), first + tile, modes[tile]);
        }
    #endunroll
}

// Stores the modes in `slot` as those of the quad whose own slot is `quad`.
fn store_quad(quad: u32, slot: u32, j: u32) {
#if SCALARS
    if quad >= FIRST_SCALAR_SLOT {
        store_lanes(peek_modes(slot, j), j, FIRST_SCALAR + (quad - FIRST_SCALAR_SLOT) * SCALAR_LANES, SCALAR_LANES);
        return;
    }
#endif
    store_lanes(peek_modes(slot, j), j, 4u * quad, FIELDS - 4u * quad);
}

#if SCALARS
// A scalar and its gradient at `here`.
fn scalar_here(index: u32) -> Quad {
#if ON_CHIP
    return quads_here[FIRST_SCALAR_SLOT + index];
#else
    return load_scalars_field(here, index);
#endif
}
#endif

fn give(slot: u32, j: u32) {
    store_quad(slot, slot, j);
}

#if TOGETHER
// What the slots held at `here`, before the terms took their place.
var<private> quads_here: array<Quad, SLOTS>;

#if FLOW_ON_CHIP
fn load_flow_field(at: vec3u, part: u32) -> Quad {
#if WHOLE_PLANE
    return peek_at(part, at);
#else
    // A line has no neighbours to give, so `at` is `here`.
    return quads_here[part];
#endif
}
#endif

fn terms_at(x: u32, given: array<Quad, SLOTS>) -> array<Quad, SLOTS> {
    here.x = x;
    quads_here = given;
    let momentum = terms_here();
    var quads = array<Quad, SLOTS>();
    quads[0] = momentum[0];
    quads[1] = momentum[1];
#if SCALARS
    #unroll SCALAR_COUNT
        quads[FIRST_SCALAR_SLOT + tile] = scalar_terms_here(tile, scalar_here(tile));
    #endunroll
#endif
    return quads;
}

// As `terms_at`, in the slots themselves.
fn form_terms(x: u32) {
    var given = array<Quad, SLOTS>();
    #unroll SLOTS
        given[tile] = peek(tile, x);
    #endunroll
    let quads = terms_at(x, given);
    #unroll SLOTS
        poke(tile, x, quads[tile]);
    #endunroll
}

#if ON_CHIP
fn take_scalar(slot: u32, j: u32) {
    poke_modes(slot, j, scalar_modes(slot - FIRST_SCALAR_SLOT, j));
}
#endif
#else
fn terms_at(x: u32) -> mat2x4<real> {
    here.x = x;
    return terms_here();
}

fn take_first(x: u32) -> Quad {
    return terms_at(x)[0];
}

fn take_second(x: u32) -> Quad {
    return terms_at(x)[1];
}

fn give_second(slot: u32, j: u32) {
    store_quad(1u, slot, j);
}

#if SCALARS
fn take_scalar(x: u32) -> Quad {
    _ = terms_at(x);
    return scalar_terms_here(field, scalar_here(field));
}

fn give_scalar(slot: u32, j: u32) {
    store_quad(FIRST_SCALAR_SLOT + field, slot, j);
}
#endif
#endif
