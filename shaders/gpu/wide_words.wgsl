// The bits of a quad in f32, as two words of 64 bits.

fn quad_of_words(words: vec2<u64>) -> Quad {
    let low = vec2u(words);
    let high = vec2u(words >> vec2u(32u));
    return bitcast<Quad>(vec4u(low.x, high.x, low.y, high.y));
}

fn words_of_quad(quad: Quad) -> vec2<u64> {
    let bits = bitcast<vec4u>(quad);
    return vec2<u64>(bits.xz) | (vec2<u64>(bits.yw) << vec2u(32u));
}
