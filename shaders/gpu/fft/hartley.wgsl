// A Hartley transform along a line, H(k) = Σ x(j) (cos + sin)(2πjk/n). With GAIN, `weigh` multiplies its modes.
#import gpu/fft/unmix
#options GAIN
#binds result source
#needs NORMALISATION gain

fn fetch(at: vec3u) -> Quad {
    return load_source_field(at, field);
}

fn deliver(at: vec3u, value: Quad) {
    store_result_field(at, field, value);
}

#if GAIN
fn weigh(at: vec3u, value: Quad) -> Quad {
    return value * gain(at) * NORMALISATION;
}
#endif
