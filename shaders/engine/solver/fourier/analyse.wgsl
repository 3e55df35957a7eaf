// Transforms along x the two quads that `terms_here` forms at each point, and keeps the first FIELDS of their lanes.
// Each scalar has one more quad. With ON_CHIP, its slot first holds the scalar itself, which is never stored at the
// points.
#import gpu/fft/rows
#options ON_CHIP SCALARS TOGETHER
#binds result scalars
#needs FIELDS FIRST_SCALAR SCALAR_COUNT SCALAR_LANES SLOTS scalar_modes scalar_terms_here terms_here

fn store_lanes(modes: FourFields, j: u32, first: u32, count: u32) {
    #unroll 4
        if tile < count {
            store_result_field(along(0u, j), first + tile, modes[tile]);
        }
    #endunroll
}

// Stores the modes in `slot` as those of this quad.
fn store_quad(quad: u32, slot: u32, j: u32) {
#if SCALARS
    if quad >= 2u {
        store_lanes(peek_modes(slot, j), j, FIRST_SCALAR + (quad - 2u) * SCALAR_LANES, SCALAR_LANES);
        return;
    }
#endif
    store_lanes(peek_modes(slot, j), j, 4u * quad, FIELDS - 4u * quad);
}

fn give(slot: u32, j: u32) {
    store_quad(slot, slot, j);
}

#if TOGETHER
fn terms_at(x: u32, given: array<Quad, SLOTS>) -> array<Quad, SLOTS> {
    here.x = x;
    let momentum = terms_here();
    var quads = given;
    quads[0] = momentum[0];
    quads[1] = momentum[1];
#if SCALARS
    #unroll SCALAR_COUNT
#if ON_CHIP
        quads[2u + tile] = scalar_terms_here(tile, given[2u + tile]);
#else
        quads[2u + tile] = scalar_terms_here(tile, load_scalars_field(here, tile));
#endif
    #endunroll
#endif
    return quads;
}

#if ON_CHIP
fn take_scalar(slot: u32, j: u32) {
    poke_modes(slot, j, scalar_modes(slot - 2u, j));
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
    return scalar_terms_here(field, load_scalars_field(here, field));
}

fn give_scalar(slot: u32, j: u32) {
    store_quad(2u + field, slot, j);
}
#endif
#endif
