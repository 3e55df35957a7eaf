#options GAIN
#binds result source
#needs AXIS LENGTH NORMALISATION gain peek poke

fn fetch(at: vec3u) -> Quad {
    return load_source_field(at, field);
}

fn deliver(at: vec3u, value: Quad) {
    store_result_field(at, field, value);
}

// From the Fourier transform Z of a + ib: H(a) + i H(b) = ((1 + i) Z(k) + (1 − i) Z(−k)) / 2.
fn unmix(k: u32) {
    let mirror = (LENGTH - k) % LENGTH;
    let even = 0.5 * (peek(k) + peek(mirror));
    let odd = 0.5 * times_i(peek(k) - peek(mirror));
    poke(k, even + odd);
    poke(mirror, even - odd);
}

#if GAIN
fn weigh(i: u32) {
    poke(i, peek(i) * gain(along(AXIS, i)) * NORMALISATION);
}
#endif
