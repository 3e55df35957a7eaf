// A Hartley transform along AXIS, H(k) = Σ x(j) (cos + sin)(2πjk/n). With GAIN, `weigh` multiplies its modes.
#options GAIN
#binds result source
#needs AXIS NORMALISATION gain

fn fetch(at: vec3u) -> Quad {
    return load_source_field(at, field);
}

fn deliver(at: vec3u, value: Quad) {
    store_result_field(at, field, value);
}

// From the Fourier transform Z of a + ib: H(a) + i H(b) = ((1 + i) Z(k) + (1 − i) Z(−k)) / 2.
fn unmix(mode: Quad, mirror: Quad) -> Quad {
    return 0.5 * (mode + mirror) + 0.5 * times_i(mode - mirror);
}

#if GAIN
fn weigh(i: u32, value: Quad) -> Quad {
    return value * gain(along(AXIS, i)) * NORMALISATION;
}
#endif
