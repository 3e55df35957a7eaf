// Keeps those modes of a Hartley transform that lie inside an ellipsoid.
#binds result source
#needs NORMALISATION POINTS RADII

fn run() {
    let shares = Vector(min(here, POINTS - here)) / RADII;
    let gain = select(real(0.0), NORMALISATION, dot(shares, shares) < 1.0 - 1e-6);
    store_result_field(here, field, load_source_field(here, field) * gain);
}
