// A line along AXIS of the fields from word 0 on. With GAINS each of its modes is multiplied by its complex gain, and
// with ELLIPSOID by 0 or 1. The operator is real, so the two fields in each complex number never need separating.
#import gpu/fft/unmix
#options ELLIPSOID GAINS
#binds gains result source
#needs AXIS NORMALISATION POINTS RADII

fn wanted() -> bool {
    return true;
}

fn take(i: u32) -> Quad {
    return load_source_field(along(AXIS, i), word(0u) + field);
}

#if GAINS
fn weigh(i: u32, value: Quad) -> Quad {
    let gain = gains_at(i);
    return value * gain.x + times_i(value) * gain.y;
}
#endif

#if ELLIPSOID
// The other two axes hold Hartley modes.
fn weigh(i: u32, value: Quad) -> Quad {
    let at = along(AXIS, i);
    let shares = Vector(min(at, POINTS - at)) / RADII;
    return value * select(real(0.0), NORMALISATION, dot(shares, shares) < 1.0 - 1e-6);
}
#endif

fn give(i: u32, value: Quad) {
    store_result_field(along(AXIS, i), word(0u) + field, value);
}
