// Keeps a quad as four f16 in two words.

// The 13 bits of an f32's fraction that an f16 lacks, and half of the last bit that it has.
const HALF_LACKS = 0x1fffu;
const HALF_MIDPOINT = 0x1000u;
// The least magnitude that would round to beyond the largest f16, and a NaN, as the bits of an f32.
const HALF_OVERFLOW = 0x477ff000u;
const HALF_NAN = 0x7fc00000u;

// `pack2x16float` may round towards zero, which would weaken every value and hide an overflow as the largest f16. So it
// is given values that are rounded to the nearest already, and NaN in place of those that are too large.
fn pack_halves(value: Quad) -> vec2u {
    let bits = bitcast<vec4u>(value);
    let nearest = (bits + HALF_MIDPOINT) & vec4u(~HALF_LACKS);
    let fits = (bits & vec4u(0x7fffffffu)) < vec4u(HALF_OVERFLOW);
    let rounded = bitcast<Quad>(select(vec4u(HALF_NAN), nearest, fits));
    return vec2u(pack2x16float(rounded.xy), pack2x16float(rounded.zw));
}

fn unpack_halves(words: vec2u) -> Quad {
    return Quad(unpack2x16float(words.x), unpack2x16float(words.y));
}
